package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** A new key outgrows the table, whose block is then wiped. */
@JCStressTest
@Outcome(
        id = "1 x 1015, true, whole",
        expect = ACCEPTABLE,
        desc = "It found the value through the old table or the new one")
@State
public class AReadFollowsAResize {

    private final Start start = new Start();
    private final RacedStore race = new RacedStore();

    @Actor
    public void read(LLL_Result r) {
        start.await();
        r.r1 = race.read();
    }

    @Actor
    public void grow(LLL_Result r) {
        long before = race.store.stats().usedBytes();
        start.await();
        race.put(new byte[] {7}, 7, 7);
        r.r2 = race.store.stats().usedBytes() > before + 16;
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r3 = race.audit(10);
    }
}
