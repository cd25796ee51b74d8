package io.slabpool.cache;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJJ_Result;

/** The outcome is what the user pushed, what was evicted, and what is left. */
@JCStressTest
@Outcome(id = "0, 1, 2", expect = ACCEPTABLE, desc = "The ring was still full")
@Outcome(id = "3, 1, 23", expect = ACCEPTABLE, desc = "The push took the evicted entry's place")
@State
public class PushOverwritesNoEvictedEntry {

    private final SmallRing ring = new SmallRing();

    @Actor
    public void user(JJJ_Result r) {
        r.r1 = ring.push(3) ? 3 : 0;
    }

    @Actor
    public void housekeeper(JJJ_Result r) {
        r.r2 = ring.evict(1);
    }

    @Arbiter
    public void left(JJJ_Result r) {
        r.r3 = ring.evict(2);
    }
}
