package io.slabpool.cache;

/**
 * Totals over some caches.
 *
 * @param lent allocations less frees
 * @param capacity what they have earned
 */
public record CacheCounts(long lent, long cachedSlots, long capacity, long allocations, long misses, long evictions) {

    public static final CacheCounts ZERO = new CacheCounts(0, 0, 0, 0, 0, 0);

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
