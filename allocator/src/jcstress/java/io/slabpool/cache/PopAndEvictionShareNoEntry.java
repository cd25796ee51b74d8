package io.slabpool.cache;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJJ_Result;

/** The outcome is what the user popped, what was evicted, and what is left. */
@JCStressTest
@Outcome(id = "2, 1, 0", expect = ACCEPTABLE, desc = "The user got the newest entry")
@Outcome(id = "0, 12, 0", expect = ACCEPTABLE, desc = "The eviction got both")
@Outcome(id = "0, 1, 2", expect = ACCEPTABLE, desc = "Both backed off, and the user will try again under the lock")
@State
public class PopAndEvictionShareNoEntry {

    private final SmallStack stack = new SmallStack(2);

    @Actor
    public void user(JJJ_Result r) {
        r.r1 = stack.pop();
    }

    @Actor
    public void housekeeper(JJJ_Result r) {
        r.r2 = stack.evict(2);
    }

    @Arbiter
    public void left(JJJ_Result r) {
        r.r3 = stack.evict(2);
    }
}
