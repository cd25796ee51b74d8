package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.slabpool.slab.OtherCores;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** Two threads free into one slab of a full pool without its lock. Neither may then be refused, wherever the other is. */
@JCStressTest
@Outcome(id = "allocated, allocated, whole", expect = ACCEPTABLE)
@State
public class ARemoteFreeIsFoundAtOnce {

    private final Start start = new Start();
    private final FullPool full = FullPool.borrow();

    @Actor
    public void first(LLL_Result r) {
        OtherCores.allocatedLastIn(full.pool.classCaches.sizeClass());
        r.r1 = replace(0);
    }

    @Actor
    public void second(LLL_Result r) {
        r.r2 = replace(1);
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r3 = full.audit();
    }

    private String replace(int index) {
        long handle = full.blocks[index];
        full.blocks[index] = Pool.NONE;
        full.pool.retire(handle);
        start.await();
        full.pool.classes.give(handle); // past the caches, as for a movable block
        full.pool.afterGivingToSlabs();
        return full.allocate(index);
    }
}
