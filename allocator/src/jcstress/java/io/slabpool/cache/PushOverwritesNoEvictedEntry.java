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
@Outcome(id = "4, 1, 234", expect = ACCEPTABLE, desc = "The ring was still full, so the push took the spare entry")
@Outcome(id = "45, 1, 2345", expect = ACCEPTABLE, desc = "The second push took the evicted entry's place")
@State
public class PushOverwritesNoEvictedEntry {

    private final SmallRing ring = new SmallRing(3);

    @Actor
    public void user(JJJ_Result r) {
        r.r1 = 4;
        if (ring.push(4)) {
            ring.push(5);
            r.r1 = 45;
        }
    }

    @Actor
    public void housekeeper(JJJ_Result r) {
        r.r2 = ring.evictUnfenced(1);
    }

    @Arbiter
    public void left(JJJ_Result r) {
        r.r3 = ring.evict(4);
    }
}
