package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;
import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Cache.Kind;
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
 * however many slow threads there are, they need only one cache for each core. {@link Promotion} says who gets a
 * {@linkplain CacheTable thread cache} instead.
 */
public final class SizeClassCaches {

    /** The open caches and what the closed ones did, swapped together so that totals never dip. */
    record Roster(List<Cache> open, CacheCounts closed) {}

    volatile Roster roster = new Roster(List.of(), CacheCounts.ZERO);

    /** Guards the writing of the roster, and of this class's thread caches and core caches. */
    private final PollingLock lock = new PollingLock();

    private final SizeClass sizeClass;
    private final CacheTable cacheTable;
    private final LimitState limitState;
    private final Budget budget;
    private final Promotion promotion;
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
            Promotion promotion,
            Thrashing thrashing,
            LongSupplier clock) {
        this.promotion = promotion;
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
        if (own != null && (own.size() > 0 || !demoteIfDue(own))) {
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
        demoteIfDue(own);
    }

    private boolean demoteIfDue(Cache own) {
        boolean leaves = promotion.demotes(own, threadCaches);
        if (leaves) {
            close(own);
        }
        return leaves;
    }

    private @Nullable Cache openIfAmongFirst() {
        Thread thread = Thread.currentThread();
        return Promotion.isAmongFirst(thread, threadCaches) ? openThreadCache(thread) : null;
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
        if (handle != NONE && promotion.promotes(coreCache)) {
            openThreadCache(Thread.currentThread());
        }
        return handle;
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

    /** A hint: whether at least so many living threads have capacity here, which a sweep takes from the idle ones. */
    boolean hasBusyThreads(int count) {
        return threadCaches >= count
                && roster.open.stream()
                                .filter(cache ->
                                        cache.kind == Kind.THREAD && cache.capacity > 0 && !cache.isAbandoned())
                                .count()
                        >= count;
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
