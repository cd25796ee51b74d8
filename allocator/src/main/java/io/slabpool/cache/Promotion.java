package io.slabpool.cache;

import io.slabpool.os.Cores;
import java.util.concurrent.TimeUnit;

/**
 * The policy for which threads have caches of their own. The first few platform threads do, and so does any thread that keeps
 * a core cache to itself for a while. One that then earns too little capacity goes back.
 *
 * <p>A mix is worse than either kind, because the processor cannot predict where the next block will come from. So a thread
 * that is busy with one size gets a cache for the others with no further proof, and a <em>crowd</em> of more busy threads
 * than the table has places for all use their cores' caches.
 *
 * <p>Thread-safe. It goes by hints, and a race only changes who gets a cache.
 */
final class Promotion {

    /** How many thread caches of a size class go to whoever comes first: enough for a server's event loops. */
    static final int FIRST_THREADS = Math.max(8, 2 * Cores.IN_USE);

    /** A core cache looks at the thread of one in this many of its allocations. */
    static final int LOOK_EVERY = 128;

    /** The same for a virtual thread, which is more likely to end before a thread cache has paid off. */
    static final int LOOK_AT_VIRTUAL_EVERY = 2048;

    /** So many busy threads in one size class make a crowd. */
    static final int CROWD = CacheTable.ROWS - CacheTable.ROWS / 16;

    /** Nothing tells when a crowd has gone, so after this long threads may try again. */
    static final long CROWD_LASTS = TimeUnit.MINUTES.toNanos(1);

    private final CacheTable cacheTable;
    private final Budget budget;

    private volatile boolean crowded;
    private long crowdedSince;

    Promotion(CacheTable cacheTable, Budget budget) {
        this.cacheTable = cacheTable;
        this.budget = budget;
    }

    static boolean isAmongFirst(Thread thread, int threadCaches) {
        return !thread.isVirtual() && threadCaches < FIRST_THREADS;
    }

    /**
     * Follows the calling thread's allocation from a core cache. A newcomer must leave a quarter of the budget for the
     * threads that came before, and one of those a sixteenth for its caches to grow.
     */
    boolean promotes(Cache coreCache) {
        Thread thread = Thread.currentThread();
        if (coreCache.pops % (thread.isVirtual() ? LOOK_AT_VIRTUAL_EVERY : LOOK_EVERY) != 0 || crowded) {
            return false;
        }
        boolean seenTwice = coreCache.lastThreadSeen == thread.threadId();
        coreCache.lastThreadSeen = thread.threadId();
        return (seenTwice && budget.hasFreeOneIn(4)) || (budget.hasFreeOneIn(16) && cacheTable.hasEarnedCapacity());
    }

    /** A stunted cache is better off on a core cache, whose capacity many threads earn together. */
    boolean demotes(Cache own, int threadCaches) {
        return (own.stunted || crowded) && threadCaches > FIRST_THREADS;
    }

    /** Returns whether a crowd has just begun. For one thread at a time. */
    boolean findsCrowd(SizeClassCaches[] allClassCaches, long now) {
        if (crowded) {
            crowded = now - crowdedSince < CROWD_LASTS;
            return false;
        }
        for (SizeClassCaches classCaches : allClassCaches) {
            if (classCaches.hasBusyThreads(CROWD)) {
                crowdedSince = now;
                crowded = true;
                return true;
            }
        }
        return false;
    }
}
