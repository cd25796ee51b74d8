package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Two threads earn a cache at the same moment, and the budget has room for one. */
@JCStressTest
@Outcome(id = "4, whole", expect = ACCEPTABLE)
@State
public class TwoCachesCannotOverdrawTheBudget {

    private static final int SIZE = 1024;
    private static final Recycled POOLS =
            new Recycled(builder -> builder.maxSize(4 * ZeroingBackEnd.PAGE).maxCachedSize(4 * SIZE));

    private final Start start = new Start();
    private final DefaultVariablePool pool = POOLS.borrow();

    @Actor
    public void first() {
        earn();
    }

    @Actor
    public void second() {
        earn();
    }

    @Arbiter
    public void audit(LL_Result r) {
        r.r1 = pool.caches.classCaches(pool.classes.classFor(SIZE)).counts().capacity();
        r.r2 = POOLS.giveBack(pool);
    }

    private void earn() {
        start.await();
        for (int cycle = 0; cycle < 9; cycle++) {
            pool.free(pool.allocate(SIZE));
        }
    }
}
