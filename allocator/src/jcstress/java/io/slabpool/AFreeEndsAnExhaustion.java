package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A search finds nothing while a free puts a slot in a cache. If they missed each other, the pool would refuse for good. */
@JCStressTest
@Outcome(id = "allocated, whole", expect = ACCEPTABLE, desc = "The free came first")
@Outcome(id = "exhausted, whole", expect = ACCEPTABLE, desc = "The search came first, and the free ended its verdict")
@State
public class AFreeEndsAnExhaustion {

    private final Start start = new Start();
    private final FullPool full = FullPool.borrow();
    private long block;

    @Actor
    public void free() {
        full.earnCache();
        long freed = full.blocks[0];
        full.blocks[0] = Pool.NONE;
        start.awaitAndLinger();
        full.pool.free(freed);
    }

    @Actor
    public void search() {
        start.await();
        block = full.pool.tryAllocate();
    }

    @Arbiter
    public void audit(LL_Result r) {
        boolean stuck = block == Pool.NONE && !full.pool.limitState.isOpen();
        r.r1 = stuck ? "refuses with a slot to spare" : full.keep(0, block);
        r.r2 = full.audit();
    }
}
