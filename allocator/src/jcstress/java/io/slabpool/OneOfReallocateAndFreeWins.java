package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** The outcome is whether the reallocation and the free each succeeded. */
@JCStressTest
@Outcome(id = "true, false, whole", expect = ACCEPTABLE)
@Outcome(id = "false, true, whole", expect = ACCEPTABLE)
@State
public class OneOfReallocateAndFreeWins {

    private static final Recycled POOLS = new Recycled(builder -> builder.maxSize(4 * ZeroingBackEnd.PAGE));

    private final Start start = new Start();
    private final DefaultVariablePool pool = POOLS.borrow();
    private final long block = pool.allocate(100);

    @Actor
    public void reallocate(LLL_Result r) {
        start.await();
        try {
            pool.free(pool.reallocate(block, 1000));
            r.r1 = true;
        } catch (InvalidHandleException _) {
            r.r1 = false;
        }
    }

    @Actor
    public void free(LLL_Result r) {
        start.await();
        r.r2 = pool.tryFree(block);
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r3 = POOLS.giveBack(pool);
    }
}
