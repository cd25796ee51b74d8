package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLLL_Result;

/** The outcome is whether the block moved in the race, whether it moved after it, and what it holds. */
@JCStressTest
@Outcome(id = "true, false, 2, whole", expect = ACCEPTABLE, desc = "It moved before or after the pin")
@Outcome(id = "false, true, 2, whole", expect = ACCEPTABLE, desc = "It was pinned, and the unpin asked for a new pass")
@State
public class AMoveLosesNoWrite {

    private final Start start = new Start();
    private final Straggler straggler = new Straggler();

    @Actor
    public void write() {
        start.await();
        straggler.write(2);
    }

    @Actor
    public void compact(LLLL_Result r) {
        start.await();
        r.r1 = straggler.compact();
    }

    @Arbiter
    public void audit(LLLL_Result r) {
        r.r2 = straggler.compact();
        r.r3 = straggler.read();
        r.r4 = straggler.audit(4);
    }
}
