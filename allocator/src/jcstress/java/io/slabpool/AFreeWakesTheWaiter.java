package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** Nothing but the free ends this wait, so a wake-up that is lost shows as a waiter that has overslept. */
@JCStressTest
@Outcome(id = "allocated, served, whole", expect = ACCEPTABLE, desc = "The waiter came first")
@Outcome(id = "allocated, noted, whole", expect = ACCEPTABLE, desc = "The waiter had the lock, and found the note")
@Outcome(id = "allocated, not queued, whole", expect = ACCEPTABLE, desc = "The free came first, or they overlapped")
@State
public class AFreeWakesTheWaiter {

    private final Start start = new Start();
    private final FullPool full = FullPool.borrow();

    @Actor
    public void waiter(LLL_Result r) {
        start.await();
        r.r1 = full.await(0);
    }

    @Actor
    public void free(LLL_Result r) {
        full.earnCache();
        long block = full.blocks[0];
        start.await();
        boolean queued = full.pool.admission.pending() > 0;
        full.pool.free(block);
        if (queued) {
            r.r2 = full.pool.admission.pending() == 0 ? "served" : "noted";
        } else {
            r.r2 = "not queued";
        }
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r3 = full.audit();
    }
}
