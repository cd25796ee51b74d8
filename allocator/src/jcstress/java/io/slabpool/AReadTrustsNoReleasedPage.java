package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LLL_Result;

/** The entry's block goes to another key, and then the pages of all entries and of the table are released. */
@JCStressTest
@Outcome(id = "1 x 1015, none, whole", expect = ACCEPTABLE, desc = "It read before the removal")
@Outcome(id = "none, none, whole", expect = ACCEPTABLE, desc = "It read after the removal")
@State
public class AReadTrustsNoReleasedPage {

    private final Start start = new Start();
    private final RacedStore race = new RacedStore();

    @Actor
    public void read(LLL_Result r) {
        start.await();
        r.r1 = race.read();
    }

    @Actor
    public void release() {
        start.await();
        race.store.remove(RacedStore.KEY);
        race.put(new byte[] {7}, 7, RacedStore.SIZE);
        race.store.clear();
        race.pool.trim();
    }

    @Arbiter
    public void audit(LLL_Result r) {
        r.r2 = race.read();
        r.r3 = race.audit(0);
    }
}
