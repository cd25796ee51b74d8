package io.slabpool;

import static io.slabpool.Pool.NONE;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

@JCStressTest
@Outcome(
        id = {"true, false, whole", "false, true, whole"},
        expect = ACCEPTABLE)
@State
public class OneOfTwoRacingFreesWins {

    private final FullPool full = FullPool.borrow();
    private final long block = full.blocks[0];

    @Actor
    public void first(LLL_Result r) {
        r.r1 = full.pool.tryFree(block);
    }

    @Actor
    public void second(LLL_Result r) {
        r.r2 = full.pool.tryFree(block);
    }

    @Arbiter
    public void audit(LLL_Result r) {
        full.blocks[0] = NONE;
        r.r3 = full.audit();
    }
}
