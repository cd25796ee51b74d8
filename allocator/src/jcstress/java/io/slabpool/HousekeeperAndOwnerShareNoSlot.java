package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** A sweep evicts what the sweep before it saw, so the owner makes that one itself before it takes its slots back. */
@JCStressTest
@Outcome(id = "allocated, allocated, whole", expect = ACCEPTABLE)
@State
public class HousekeeperAndOwnerShareNoSlot {

    private final FullPool full = FullPool.borrow();
    private final Start start = new Start();

    @Actor
    public void owner(LLL_Result r) {
        full.pool.caches.reset();
        full.earnCache();
        full.freeRange(0, 2);
        full.sweep();
        start.awaitAndLinger();
        r.r1 = full.allocate(0);
        r.r2 = full.allocate(1);
    }

    @Actor
    public void housekeeper() {
        start.await();
        full.sweep();
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r3 = full.audit();
    }
}
