package io.slabpool.cache;

import io.slabpool.slab.Geometry;
import io.slabpool.slab.Slabs;
import io.slabpool.support.Bits;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** The {@link Swings} of all of a pool's caches, by the setting that is to blame, and what that should be. Thread-safe. */
public final class Thrashing {

    /** Slots a second in one cache. Fewer cost less than a thousandth of a core. */
    private static final double COSTLY_RATE = 50_000;

    private final Geometry geometry;
    private final Slabs slabs;

    private final AtomicLong forCacheSize = new AtomicLong();
    private final AtomicLong forBudget = new AtomicLong();
    private final AtomicInteger wantedCacheSize = new AtomicInteger();
    private final AtomicLong wantedBytes = new AtomicLong();
    private final AtomicLong mostWantedBytes = new AtomicLong();

    Thrashing(Geometry geometry, Slabs slabs) {
        this.geometry = geometry;
        this.slabs = slabs;
    }

    /** Counts each slot once as it is evicted, and once as it is refilled. */
    public long slotsForCacheSize() {
        return forCacheSize.get();
    }

    public long slotsForBudget() {
        return forBudget.get();
    }

    public int wantedCacheSize() {
        return wantedCacheSize.get();
    }

    /** The most capacity that the caches which were held back have wanted at once. */
    public long wantedBytes() {
        return mostWantedBytes.get();
    }

    /** Under the cache's lock. */
    void add(Cache cache, int slots, int widestSwing, double rate) {
        long slotSize = cache.classCaches.sizeClass().blockSize();
        int ceiling = cache.classCaches.ceiling();
        long range = cache.capacity + widestSwing + 1L;
        long wanted = Bits.ceilPowerOfTwo(range + Math.min(range, Cache.MAX_BATCH)); // and what a refill leaves over
        if (rate < COSTLY_RATE
                || widestSwing * slotSize > slabs.maxSize() / 8
                || !cache.classCaches.limitState().isOpen()) {
            return;
        }
        if (cache.capacity >= ceiling) {
            forCacheSize.addAndGet(slots);
            raise(wantedCacheSize, Sizing.cacheSizeToHold(geometry, slotSize, wanted));
        } else if (cache.stunted && cache.classCaches.budget().holdsCachesBack()) {
            forBudget.addAndGet(slots);
            want(cache, Math.max(Math.min(wanted, ceiling) * slotSize, cache.swings.wantedBytes));
        }
    }

    /** For a cache that has no user any more. */
    void forget(Cache cache) {
        want(cache, 0);
    }

    private void want(Cache cache, long bytes) {
        long more = bytes - cache.swings.wantedBytes;
        cache.swings.wantedBytes = bytes;
        long total = more == 0 ? 0 : wantedBytes.addAndGet(more);
        if (total > mostWantedBytes.get()) {
            mostWantedBytes.set(total); // the next sample makes up for a race
        }
    }

    private static void raise(AtomicInteger most, int value) {
        if (value > most.get()) {
            most.set(value);
        }
    }
}
