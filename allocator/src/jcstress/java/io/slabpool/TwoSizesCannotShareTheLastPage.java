package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** There are addresses and bytes enough for both, and a vacant page that one of them must first release. */
@JCStressTest
@Outcome(id = "1, whole", expect = ACCEPTABLE)
@State
public class TwoSizesCannotShareTheLastPage {

    private static final int PAGE = ZeroingBackEnd.PAGE;
    private static final Recycled POOLS =
            new Recycled(builder -> builder.maxSize(3 * PAGE).slabSize(2 * PAGE));

    private final Start start = new Start();
    private final DefaultVariablePool pool = POOLS.borrow();
    private final long[] blocks = new long[4];

    public TwoSizesCannotShareTheLastPage() {
        blocks[2] = pool.allocate(2560);
        long vacated = pool.allocate(PAGE);
        blocks[3] = pool.allocate(3072);
        pool.free(vacated);
        pool.caches.reset();
        pool.classes.sweep();
    }

    @Actor
    public void first() {
        start.await();
        blocks[0] = pool.tryAllocate(1536);
    }

    @Actor
    public void second() {
        start.await();
        blocks[1] = pool.tryAllocate(3584);
    }

    @Arbiter
    public void audit(LL_Result r) {
        r.r1 = Long.signum(blocks[0] & Long.MAX_VALUE) + Long.signum(blocks[1] & Long.MAX_VALUE);
        for (long block : blocks) {
            pool.tryFree(block);
        }
        r.r2 = POOLS.giveBack(pool);
    }
}
