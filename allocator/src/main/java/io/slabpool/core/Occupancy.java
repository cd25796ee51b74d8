package io.slabpool.core;

import io.slabpool.cache.CacheCounts;
import io.slabpool.slab.SizeClass;

/** What a pool holds, for its messages. Exact while no call is in progress. */
record Occupancy(long liveBlocks, long usedBytes, long cachedBytes) {

    static Occupancy of(Engine pool) {
        long liveBlocks = pool.classes.large().count();
        long usedBytes = pool.classes.large().bytes();
        long cachedBytes = 0;
        for (SizeClass sizeClass : pool.classes.withEntryClasses()) {
            CacheCounts counts = sizeClass.hasHandles()
                    ? pool.caches.classCaches(sizeClass.index()).counts()
                    : CacheCounts.direct(sizeClass);
            long live = Math.max(counts.lent(), 0);
            liveBlocks += live;
            usedBytes += live * sizeClass.blockSize();
            cachedBytes += counts.cachedSlots() * sizeClass.blockSize();
        }
        return new Occupancy(liveBlocks, usedBytes, cachedBytes);
    }
}
