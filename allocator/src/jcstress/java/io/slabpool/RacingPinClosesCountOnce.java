package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** Both threads close the first and the second pin of a closed block. The third must go on keeping it. */
@JCStressTest
@Outcome(id = "4, whole", expect = ACCEPTABLE)
@State
public class RacingPinClosesCountOnce {

    private final Start start = new Start();
    private final Straggler straggler = new Straggler();
    private final Pin first = straggler.block.pin();
    private final Pin second = straggler.block.pin();
    private final Pin third = straggler.block.pin();

    public RacingPinClosesCountOnce() {
        straggler.block.close();
    }

    @Actor
    public void one() {
        closeBoth();
    }

    @Actor
    public void other() {
        closeBoth();
    }

    @Arbiter
    public void audit(LL_Result r) {
        r.r1 = straggler.pool.classes.takenSlots();
        third.close();
        r.r2 = straggler.audit(3);
    }

    private void closeBoth() {
        start.await();
        first.close();
        second.close();
    }
}
