package io.slabpool;

import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

@JCStressTest
@Outcome(id = "closed, whole", expect = ACCEPTABLE)
@State
public class CloseEndsAWait {

    private final Start start = new Start();
    private final FullPool full = FullPool.borrow();

    @Actor
    public void waiter(LL_Result r) {
        start.await();
        r.r1 = full.await(0);
    }

    @Actor
    public void close() {
        start.await();
        full.pool.close();
    }

    @Arbiter
    public void audit(LL_Result r) {
        r.r2 = full.freeAll();
    }
}
