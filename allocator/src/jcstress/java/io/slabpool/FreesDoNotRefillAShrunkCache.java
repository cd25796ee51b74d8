package io.slabpool;

import static io.slabpool.FullPool.SLOTS;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.slabpool.cache.Sizing;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.LL_Result;

/** The outcome is how many slots stay cached when caching is turned off in the middle of a run of frees. */
@JCStressTest
@Outcome(id = "0, whole", expect = ACCEPTABLE)
@State
public class FreesDoNotRefillAShrunkCache {

    private final Start start = new Start();
    private final FullPool full = FullPool.borrow();

    @Actor
    public void owner() {
        full.earnCache();
        full.freeRange(0, 2);
        start.await();
        full.freeRange(2, SLOTS / 2);
    }

    @Actor
    public void operator() {
        start.await();
        full.pool.setCacheSize(0);
    }

    @Arbiter
    public void audit(LL_Result r) {
        r.r1 = full.pool.classCaches.counts().cachedSlots();
        full.pool.setCacheSize(Sizing.DEFAULT_CACHE_SIZE);
        r.r2 = full.audit();
    }
}
