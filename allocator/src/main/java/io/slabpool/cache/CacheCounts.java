package io.slabpool.cache;

import io.slabpool.slab.SizeClass;

/**
 * Totals over some caches.
 *
 * @param lent allocations less frees
 * @param capacity what they have earned
 */
public record CacheCounts(long lent, long cachedSlots, long capacity, long allocations, long misses, long evictions) {

    public static final CacheCounts ZERO = new CacheCounts(0, 0, 0, 0, 0, 0);

    /** Counts the blocks of a size class that went past its caches. */
    public static CacheCounts direct(SizeClass sizeClass) {
        long misses = sizeClass.directAllocations();
        return new CacheCounts(sizeClass.directBlocks(), 0, 0, misses + sizeClass.movableAllocations(), misses, 0);
    }

    public CacheCounts plus(CacheCounts other) {
        return new CacheCounts(
                lent + other.lent,
                cachedSlots + other.cachedSlots,
                capacity + other.capacity,
                allocations + other.allocations,
                misses + other.misses,
                evictions + other.evictions);
    }
}
