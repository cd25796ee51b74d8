package io.slabpool;

import static io.slabpool.FullPool.SLOTS;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLLL_Result;

/** Afterwards the pool allocates nothing, its blocks keep their bytes, and freeing the last releases everything. */
@JCStressTest
@Outcome(id = "allocated, closed, whole, 0", expect = ACCEPTABLE, desc = "The allocation came first")
@Outcome(id = "closed, closed, whole, 0", expect = ACCEPTABLE, desc = "The close came first")
@State
public class CloseRefusesOrHonoursAnAllocation {

    private final Start start = new Start();
    private final FullPool full = FullPool.borrow();

    public CloseRefusesOrHonoursAnAllocation() {
        full.freeRange(0, SLOTS);
    }

    @Actor
    public void allocate(LLLL_Result r) {
        start.await();
        r.r1 = full.allocate(0);
    }

    @Actor
    public void close() {
        start.await();
        full.pool.close();
    }

    @Arbiter
    public void audit(LLLL_Result r) {
        r.r2 = full.allocate(1);
        r.r3 = full.freeAll();
        r.r4 = full.pool.stats().committedBytes();
    }
}
