package io.slabpool.slab;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/** Bytes beyond the new limit are granted only if whoever lowers it finds the pool overdrawn. */
@JCStressTest
@Outcome(
        id = {"true, true", "false, true", "false, false"},
        expect = ACCEPTABLE)
@State
public class ALoweredQuotaSeesEveryTaker {
    private final Quota quota = new Quota(2);

    @Actor
    public void take(ZZ_Result r) {
        r.r1 = quota.take(2, 2, 1) > 0;
    }

    @Actor
    public void lower(ZZ_Result r) {
        quota.limit = 1;
        r.r2 = quota.used() > quota.limit;
    }
}
