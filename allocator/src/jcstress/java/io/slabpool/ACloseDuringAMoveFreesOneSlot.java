package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The outcome is whether the block moved. */
@JCStressTest
@Outcome(id = "true, whole", expect = ACCEPTABLE)
@Outcome(id = "false, whole", expect = ACCEPTABLE)
@State
public class ACloseDuringAMoveFreesOneSlot {

    private final Start start = new Start();
    private final Straggler straggler = new Straggler();

    @Actor
    public void close() {
        start.await();
        straggler.block.close();
    }

    @Actor
    public void compact(LL_Result r) {
        start.await();
        r.r1 = straggler.compact();
    }

    @Arbiter
    public void audit(LL_Result r) {
        r.r2 = straggler.audit(3);
    }
}
