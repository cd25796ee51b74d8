package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import java.util.concurrent.ThreadLocalRandom;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The only vacant slots are in a slab that the sweep is at: to close it if it is empty, or to look at its pages. */
@JCStressTest
@Outcome(id = "allocated, whole", expect = ACCEPTABLE)
@State
public class ASweepCausesNoExhaustion {

    private final Start start = new Start();
    private final FullPool full = FullPool.borrow();

    public ASweepCausesNoExhaustion() {
        full.freeRange(0, ThreadLocalRandom.current().nextBoolean() ? 1 : FullPool.SLOTS_PER_SLAB);
        full.pool.caches.reset();
    }

    @Actor
    public void allocate(LL_Result r) {
        start.await();
        r.r1 = full.allocate(0);
    }

    @Actor
    public void housekeeper() {
        start.await();
        full.sweep();
    }

    @Arbiter
    public void audit(LL_Result r) {
        r.r2 = full.audit();
    }
}
