package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** One value overwrites the entry in place, and the next moves it to another size. */
@JCStressTest
@Outcome(
        id = "(1 x 1015|2 x 1014|3 x 500), 3 x 500, whole",
        expect = ACCEPTABLE,
        desc = "It read one of the three values")
@State
public class AReadSeesOneWholePut {

    private final Start start = new Start();
    private final RacedStore race = new RacedStore();

    @Actor
    public void read(LLL_Result r) {
        start.await();
        r.r1 = race.read();
    }

    @Actor
    public void put() {
        start.await();
        race.put(RacedStore.KEY, 2, RacedStore.SIZE - 1);
        race.put(RacedStore.KEY, 3, 500);
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r2 = race.read();
        r.r3 = race.audit(9);
    }
}
