package io.slabpool.core;

import io.slabpool.cache.Cache;
import io.slabpool.leak.LeakLevel;
import io.slabpool.leak.LeakWatcher;
import io.slabpool.leak.LeakWatcher.Kind;
import io.slabpool.leak.Sampler;
import io.slabpool.slab.Slab;
import org.jspecify.annotations.Nullable;

/** Decides which new blocks get a watch, for all that the hot paths have not ruled out. Thread-safe. */
public final class Sampling {

    private final Engine pool;

    /** A race only changes who is taken to have made the pool grow. */
    private long lastCommitted;

    Sampling(Engine pool) {
        this.pool = pool;
    }

    /** Returns a watch if the block is picked. {@code home} is the cache that had it at hand, if any did. */
    public LeakWatcher.@Nullable Watch watch(
            Object owner, Kind kind, Sampler sampler, long handle, long size, @Nullable Cache home) {
        if (pool.leakLevel == LeakLevel.FULL) {
            return pool.leaks.watch(owner, kind, null, size, pool.classes.rounded(size));
        }
        Cache cache = home != null ? home : nearest(size);
        if (cache != null) {
            pool.leaks.leases.tell(cache);
        }
        Sampler.Sample sample = sampler.pick(handle, size, cache != null ? cache.growing : hasGrown(), cache);
        return sample == null ? null : pool.leaks.watch(owner, kind, sample, size, pool.classes.rounded(size));
    }

    /** Watches an owner that has no block yet, and will count each that it gets. */
    public LeakWatcher.Watch watchFromStart(Object owner, Kind kind, Sampler sampler) {
        return pool.leaks.watch(owner, kind, pool.leakLevel == LeakLevel.FULL ? null : sampler.pickAnyway(), 0, 0);
    }

    /** For a block that comes through no cache. */
    private boolean hasGrown() {
        long before = lastCommitted;
        long now = pool.slabs.committedBytes();
        if (now != before) {
            lastCommitted = now;
        }
        return now > before;
    }

    private @Nullable Cache nearest(long size) {
        int sizeClass = pool.classes.classFor(size);
        return sizeClass == Slab.LARGE ? null : pool.cacheTable.nearest(sizeClass);
    }
}
