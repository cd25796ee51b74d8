package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;
import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Cache.Kind;
import io.slabpool.os.Cores;
import io.slabpool.os.PollingLock;
import io.slabpool.slab.SizeClass;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The caches of one size class, and their coming and going.
 *
 * <p>Threads use their <em>core cache</em> for the price of a lock. It is warm from the thread that ran before, and
 * however many slow threads there are, they need only one cache for each core. The first few platform threads get a
 * {@linkplain CacheTable thread cache} instead, and so does any thread that keeps a core cache to itself for a while.
 */
public final class SizeClassCaches {

    /**
     * A core cache looks at one in this many of its allocations, and offers a thread cache to a thread that it sees
     * twice running.
     */
    static final int LOOK_EVERY = 128;

    /** The same for a virtual thread, which is more likely to end before a thread cache has paid off. */
    static final int LOOK_AT_VIRTUAL_EVERY = 2048;

    /** How many thread caches go to whoever comes first: enough for a server's event loops. */
    static final int FIRST_THREADS = Math.max(8, 2 * Cores.IN_USE);

    /** The open caches and what the closed ones did, swapped together so that totals never dip. */
    record Roster(List<Cache> open, CacheCounts closed) {}

    volatile Roster roster = new Roster(List.of(), CacheCounts.ZERO);

    /** Guards the writing of the roster, and of this class's thread caches and core caches. */
    private final PollingLock lock = new PollingLock();

    private final SizeClass sizeClass;
    private final CacheTable cacheTable;
    private final LimitState limitState;
    private final Budget budget;
    private final Thrashing thrashing;
    private final LongSupplier clock;

    /** The most slots that one cache may earn. */
    private volatile int ceiling;

    /** Written under the lock. */
    private volatile int threadCaches;

    SizeClassCaches(
            SizeClass sizeClass,
            CacheTable cacheTable,
            LimitState limitState,
            Budget budget,
            Thrashing thrashing,
            LongSupplier clock) {
        this.thrashing = thrashing;
        this.sizeClass = sizeClass;
        this.cacheTable = cacheTable;
        this.limitState = limitState;
        this.budget = budget;
        this.clock = clock;
    }

    public SizeClass sizeClass() {
        return sizeClass;
    }

    public int ceiling() {
        return ceiling;
    }

    void setCeiling(int slots) {
        ceiling = slots;
    }

    boolean isShared() {
        return roster.open.size() > 1;
    }

    LimitState limitState() {
        return limitState;
    }

    Budget budget() {
        return budget;
    }

    Thrashing thrashing() {
        return thrashing;
    }

    long now() {
        return clock.getAsLong();
    }

    /** Returns a slot's next handle from the calling thread's cache, or {@code NONE} if there is none to be had. */
    public long take() {
        Cache own = cacheTable.own(sizeClass.index());
        // A search misses an entry that is being popped, so that one must go to this thread and not quietly to its
        // slab.
        if (own != null && (own.size() > 0 || !demoteIfStunted(own))) {
            return own.miss();
        }
        if (!limitState.isOpen()) {
            return NONE;
        }
        own = openIfAmongFirst();
        return own != null ? own.miss() : takeOnCore();
    }

    /** Caches a slot under its next handle in the calling thread's cache. */
    public void give(long handle) {
        Cache own = cacheTable.own(sizeClass.index());
        if (own == null) {
            own = openIfAmongFirst();
        }
        if (own != null) {
            own.give(handle);
        } else {
            giveOnCore(handle);
        }
    }

    /** Follows a push above the ceiling of the calling thread's own cache. */
    public void overflow() {
        Cache own = requireNonNull(cacheTable.own(sizeClass.index()));
        own.overflow();
        demoteIfStunted(own);
    }

    /**
     * Among many thread caches, one that gets too little capacity is better off on a core cache, which many earn
     * together.
     */
    private boolean demoteIfStunted(Cache own) {
        boolean leaves = own.stunted && threadCaches > FIRST_THREADS;
        if (leaves) {
            close(own);
        }
        return leaves;
    }

    private @Nullable Cache openIfAmongFirst() {
        Thread thread = Thread.currentThread();
        return thread.isVirtual() || threadCaches >= FIRST_THREADS ? null : openThreadCache(thread);
    }

    private long takeOnCore() {
        Cache coreCache = lockCoreCache();
        if (coreCache == null) {
            return sizeClass.take(false, false);
        }
        long handle;
        try {
            handle = coreCache.popOrRefill();
        } finally {
            coreCache.unlock();
        }
        if ((coreCache.pops & (LOOK_EVERY - 1)) == 0 && handle != NONE) {
            promoteIfBusy(coreCache, Thread.currentThread());
        }
        return handle;
    }

    /**
     * A thread that has proved busy with one size need not prove it with each of the others. It would take seconds over
     * the rare ones, and meanwhile the processor could not predict which kind of cache its next block comes from. Races
     * here are harmless.
     */
    private void promoteIfBusy(Cache coreCache, Thread thread) {
        if (thread.isVirtual() && (coreCache.pops & (LOOK_AT_VIRTUAL_EVERY - 1)) != 0) {
            return;
        }
        if ((coreCache.lastThreadSeen == thread.threadId() && budget.hasRoomForAThread())
                || (budget.hasRoomForACache() && cacheTable.hasEarnedCapacity())) {
            openThreadCache(thread);
        }
        coreCache.lastThreadSeen = thread.threadId();
    }

    private void giveOnCore(long handle) {
        Cache coreCache = lockCoreCache();
        if (coreCache == null) {
            sizeClass.give(handle);
            return;
        }
        try {
            coreCache.pushAndMakeRoom(handle);
        } finally {
            coreCache.unlock();
        }
    }

    /** Returns a new cache for a thread, or null if a living thread has its place in the table. */
    @SuppressWarnings("NonAtomicVolatileUpdate")
    private @Nullable Cache openThreadCache(Thread thread) {
        Cache previous = cacheTable.threadCacheOf(thread, sizeClass.index());
        if (previous != null) {
            if (!previous.isAbandoned()) {
                return null;
            }
            close(previous);
        }
        lock.lock();
        try {
            if (cacheTable.threadCacheOf(thread, sizeClass.index()) != null) {
                return null;
            }
            Cache cache = enrol(new Cache(this, Kind.THREAD));
            cacheTable.setThreadCache(thread, sizeClass.index(), cache);
            threadCaches++;
            return cache;
        } finally {
            lock.unlock();
        }
    }

    /** Locks the first of the core's caches that is free. */
    private @Nullable Cache lockCoreCache() {
        for (int index = CacheTable.core(); index < CacheTable.CORE_CACHES; index += CacheTable.CORES) {
            Cache coreCache = cacheTable.coreCache(index, sizeClass.index());
            if (coreCache == null) {
                coreCache = openCoreCache(index);
            }
            if (coreCache.tryLock()) {
                return coreCache;
            }
        }
        return null;
    }

    private Cache openCoreCache(int index) {
        lock.lock();
        try {
            Cache coreCache = cacheTable.coreCache(index, sizeClass.index());
            if (coreCache == null) {
                coreCache = enrol(new Cache(this, Kind.CORE));
                cacheTable.setCoreCache(index, sizeClass.index(), coreCache);
            }
            return coreCache;
        } finally {
            lock.unlock();
        }
    }

    public Cache openLocal() {
        lock.lock();
        try {
            return enrol(new Cache(this, Kind.LOCAL));
        } finally {
            lock.unlock();
        }
    }

    private Cache enrol(Cache cache) {
        List<Cache> open = new ArrayList<>(roster.open);
        open.add(cache);
        roster = new Roster(open, roster.closed);
        return cache;
    }

    /** Empties and forgets a cache that has no user any more. */
    @SuppressWarnings("NonAtomicVolatileUpdate")
    public void close(Cache cache) {
        cache.alert();
        cache.empty();
        lock.lock();
        try {
            List<Cache> open = new ArrayList<>(roster.open);
            if (open.remove(cache)) {
                thrashing.forget(cache);
                roster = new Roster(open, roster.closed.plus(countsOf(cache)));
                if (cache.kind == Kind.THREAD && cache.owner != null) {
                    cacheTable.setThreadCache(cache.owner, sizeClass.index(), null);
                    threadCaches--;
                }
            }
        } finally {
            lock.unlock();
        }
    }

    void closeAbandoned() {
        for (Cache cache : roster.open) {
            if (cache.isAbandoned()) {
                close(cache);
            }
        }
    }

    public CacheCounts counts() {
        Roster now = roster;
        CacheCounts total = now.closed.plus(CacheCounts.direct(sizeClass));
        for (Cache cache : now.open) {
            total = total.plus(countsOf(cache));
        }
        return total;
    }

    private static CacheCounts countsOf(Cache cache) {
        return new CacheCounts(cache.lent(), cache.size(), cache.capacity, cache.pops, cache.misses, cache.evictions);
    }
}
