package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** Two slots share the word that a free swaps, while an allocation writes its own half with no atomic instruction. */
@JCStressTest
@Outcome(id = "true, true, whole", expect = ACCEPTABLE)
@State
public class NeighboursKeepTheirOwnStates {

    private final FullPool full = FullPool.borrow();

    @Actor
    public void even(LLL_Result r) {
        r.r1 = cycle(0);
    }

    @Actor
    public void odd(LLL_Result r) {
        r.r2 = cycle(1);
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r3 = full.audit();
    }

    private boolean cycle(int index) {
        for (int round = 0; round < 4; round++) {
            long block = full.blocks[index];
            if (!full.pool.tryFree(block) || full.pool.tryFree(block)) {
                return false;
            }
            full.blocks[index] = full.pool.allocate();
        }
        return true;
    }
}
