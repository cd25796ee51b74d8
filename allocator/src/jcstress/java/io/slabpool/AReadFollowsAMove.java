package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** The outcome is what was read, whether the entry moved during or after the race, and the audit. */
@JCStressTest
@Outcome(
        id = "1 x 1015, true, whole",
        expect = ACCEPTABLE,
        desc = "It read the value from its old place or its new one")
@State
public class AReadFollowsAMove {

    private final Start start = new Start();
    private final RacedStore race = new RacedStore();

    @Actor
    public void read(LLL_Result r) {
        start.await();
        r.r1 = race.read();
    }

    @Actor
    public void compact(LLL_Result r) {
        start.await();
        r.r2 = race.compact();
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r2 = race.compact() || (Boolean) r.r2;
        r.r3 = race.audit(9);
    }
}
