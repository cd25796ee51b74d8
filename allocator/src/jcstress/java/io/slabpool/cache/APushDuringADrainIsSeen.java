package io.slabpool.cache;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.JJJ_Result;

/** The outcome is whether the push found room, what the drain evicted, and what is left. */
@JCStressTest
@Outcome(id = "1, 12, 0", expect = ACCEPTABLE, desc = "The push came first, and the drain got its entry")
@Outcome(id = "0, 12, 0", expect = ACCEPTABLE, desc = "Each saw the other")
@Outcome(id = "0, 1, 2", expect = ACCEPTABLE, desc = "The drain came first, and the user will evict its own entry")
@State
public class APushDuringADrainIsSeen {

    private final SmallStack stack = new SmallStack(1);

    @Actor
    public void user(JJJ_Result r) {
        r.r1 = stack.push(2, SlotStack.NO_OFFSET) ? 1 : 0;
    }

    @Actor
    public void housekeeper(JJJ_Result r) {
        stack.allow(0);
        r.r2 = stack.evict(3);
    }

    @Arbiter
    public void left(JJJ_Result r) {
        r.r3 = stack.evict(3);
    }
}
