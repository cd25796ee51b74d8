package io.slabpool;

import static io.slabpool.FullPool.SLOTS_PER_SLAB;
import static io.slabpool.Pool.NONE;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** The block is alone in its slab, and the other slab has a vacancy. */
@JCStressTest
@Outcome(id = "moved, false, whole", expect = ACCEPTABLE, desc = "The relocation won")
@Outcome(id = "rejected, true, whole", expect = ACCEPTABLE, desc = "The free won")
@State
public class OneOfRelocateAndFreeWins {

    private final Start start = new Start();
    private final FullPool full = FullPool.borrow();
    private final long block = full.blocks[0];

    public OneOfRelocateAndFreeWins() {
        full.freeRange(1, SLOTS_PER_SLAB + 1);
        full.pool.trim();
        full.blocks[0] = NONE;
    }

    @Actor
    public void relocate(LLL_Result r) {
        start.await();
        try {
            full.blocks[0] = full.pool.relocate(block);
            r.r1 = full.blocks[0] == block ? "stayed" : "moved";
        } catch (InvalidHandleException _) {
            r.r1 = "rejected";
        }
    }

    @Actor
    public void free(LLL_Result r) {
        start.await();
        r.r2 = full.pool.tryFree(block);
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r3 = full.audit();
    }
}
