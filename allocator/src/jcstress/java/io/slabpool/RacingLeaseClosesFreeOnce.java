package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.L_Result;

@JCStressTest
@Outcome(id = "whole", expect = ACCEPTABLE)
@State
public class RacingLeaseClosesFreeOnce {

    private final FullPool full = FullPool.borrow();
    private final Lease lease;

    public RacingLeaseClosesFreeOnce() {
        full.earnCache(); // a lease that missed would be refereed by the state table as well
        full.free(0);
        lease = full.pool.lease();
    }

    @Actor
    public void first() {
        lease.close();
    }

    @Actor
    public void second() {
        lease.close();
    }

    @Arbiter
    public void audit(L_Result r) {
        r.r1 = full.audit();
    }
}
