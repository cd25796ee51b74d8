package io.slabpool.cache;

/** Totals over some caches. {@code capacity} covers only those in use. */
public record CacheCounts(long cachedSlots, long capacity, long allocations, long misses, long evictions) {

    public static final CacheCounts ZERO = new CacheCounts(0, 0, 0, 0, 0);

    public CacheCounts plus(CacheCounts other) {
        return new CacheCounts(
                cachedSlots + other.cachedSlots,
                capacity + other.capacity,
                allocations + other.allocations,
                misses + other.misses,
                evictions + other.evictions);
    }
}
