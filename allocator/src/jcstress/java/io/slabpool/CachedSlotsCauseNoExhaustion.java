package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** Two slots are left for two threads, and both lie in the cache of one. The other must still get one. */
@JCStressTest
@Outcome(id = "allocated, allocated, whole", expect = ACCEPTABLE)
@State
public class CachedSlotsCauseNoExhaustion {

    private final Start start = new Start();
    private final FullPool full = FullPool.borrow();

    @Actor
    public void first(LLL_Result r) {
        full.earnCache();
        full.freeRange(0, 2);
        start.await();
        r.r1 = full.allocate(0);
    }

    @Actor
    public void second(LLL_Result r) {
        start.await();
        r.r2 = full.allocate(1);
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r3 = full.audit();
    }
}
