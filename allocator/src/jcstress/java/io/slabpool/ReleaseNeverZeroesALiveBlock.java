package io.slabpool;

import static io.slabpool.FullPool.SLOTS;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** With every slot vacant, a trim releases both the slabs' pages and the page of their states. */
@JCStressTest
@Outcome(id = "allocated, 8192, whole", expect = ACCEPTABLE, desc = "The release came first, and the refill waited")
@Outcome(id = "allocated, 4096, whole", expect = ACCEPTABLE, desc = "The refill came first, and kept its page")
@State
public class ReleaseNeverZeroesALiveBlock {

    private final Start start = new Start();
    private final FullPool full = FullPool.borrow();

    public ReleaseNeverZeroesALiveBlock() {
        full.freeRange(0, SLOTS);
        full.pool.caches.reset();
        full.sweep();
    }

    @Actor
    public void refill(LLL_Result r) {
        start.await();
        r.r1 = full.allocate(0);
    }

    @Actor
    public void release(LLL_Result r) {
        start.await();
        r.r2 = full.pool.trim();
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r3 = full.audit();
    }
}
