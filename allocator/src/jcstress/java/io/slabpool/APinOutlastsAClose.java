package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A pin that succeeds sees the block's bytes, which a free would have wiped. Either way the block is freed once. */
@JCStressTest
@Outcome(id = "1, whole", expect = ACCEPTABLE, desc = "The pin came first")
@Outcome(id = "closed, whole", expect = ACCEPTABLE, desc = "The close came first")
@State
public class APinOutlastsAClose {

    private final Start start = new Start();
    private final Straggler straggler = new Straggler();

    @Actor
    public void read(LL_Result r) {
        start.await();
        try {
            r.r1 = straggler.read();
        } catch (IllegalStateException _) {
            r.r1 = "closed";
        }
    }

    @Actor
    public void close() {
        start.await();
        straggler.block.close();
    }

    @Arbiter
    public void audit(LL_Result r) {
        r.r2 = straggler.audit(3);
    }
}
