package io.slabpool;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** A large block is freed while another thread takes its span. What the free gives up must not be the new block. */
@JCStressTest
@Outcome(id = "true, true", expect = ACCEPTABLE, desc = "The span was reused")
@Outcome(id = "false, true", expect = ACCEPTABLE, desc = "Another span was used")
@State
public class AReusedSpanIsNotReleased {

    private static final long LARGE = 9L * ZeroingBackEnd.PAGE;
    private static final long STAMP = 42;
    private static final Recycled POOLS = new Recycled(builder -> builder.maxSize(2 * LARGE));

    private final Start start = new Start();
    private final DefaultVariablePool pool = POOLS.borrow();
    private final long old = pool.allocate(LARGE);
    private long block;

    @Actor
    public void free() {
        start.await();
        pool.free(old);
        pool.classes.sweep();
    }

    @Actor
    public void allocate() {
        start.await();
        block = pool.allocate(LARGE);
        pool.segment(block).set(JAVA_LONG, 0, STAMP);
    }

    @Arbiter
    public void release(LL_Result r) {
        pool.trim();
        r.r1 = pool.offset(block) == 0;
        r.r2 = pool.segment(block).get(JAVA_LONG, 0) == STAMP;
        pool.free(block);
        POOLS.giveBack(pool);
    }
}
