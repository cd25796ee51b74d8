package io.slabpool.cache;

import io.slabpool.os.Cores;
import io.slabpool.slab.Geometry;
import java.util.concurrent.TimeUnit;

/**
 * The policy for how large caches may grow. Rates are in slots a second.
 *
 * <p>A cache saves some tens of nanoseconds for each slot that it keeps from going through the slabs. At a thousand a
 * second that is not yet a hundredth of a percent of a core, so a slower thread gets no cache. A faster one has its
 * capacity doubled for as long as that many slots still go through.
 */
public final class Sizing {

    public static final int DEFAULT_CACHE_SIZE = 256;

    /** In place of a {@code max-cached-size}: the budget follows the pool's size and use. */
    public static final long DERIVED = -1;

    /** The shortest time over which a cache's use is judged. */
    static final long OBSERVATION = TimeUnit.MILLISECONDS.toNanos(100);

    private static final double EARNING_RATE = 1000;

    /** Lower than what it takes to earn capacity, so that a rate on the border does not flap. */
    private static final double KEEPING_RATE = 500;

    /** The fewest slots over which a rate is judged, and the most that a cache starts with. */
    private static final int SAMPLE = 16;

    /** Above this slot size a cache holds fewer slots, so that it holds no more bytes. */
    private static final long LARGE_SLOT = 4096;

    /** So much for each core in use. Two shares let one thread cycle through every size class without a miss. */
    private static final long BASE_BUDGET = (24L << 20) * Math.max(Cores.IN_USE, 2);

    private Sizing() {}

    /** Scales a cache size down for large slots, to no less than a sixty-fourth. */
    public static int cacheSizeFor(long slotSize, int cacheSize) {
        return Math.clamp(cacheSize * LARGE_SLOT / slotSize, Math.ceilDiv(cacheSize, 64), cacheSize);
    }

    /** Returns the most slots that one cache of a size class may hold. */
    static int ceiling(Geometry geometry, long slotSize, int cacheSize) {
        return Math.min(geometry.isFixed() ? cacheSize : cacheSizeFor(slotSize, cacheSize), Cache.MOST_SLOTS);
    }

    /** The reverse: returns a power of two for which the ceiling is at least that many slots. */
    static int cacheSizeToHold(Geometry geometry, long slotSize, long slots) {
        int cacheSize = 1;
        while (ceiling(geometry, slotSize, cacheSize) < slots && cacheSize < 1 << 30) {
            cacheSize *= 2;
        }
        return cacheSize;
    }

    /** Whatever the pool's size, a busy thread can fill one cache of {@code largestCache} bytes. */
    static long defaultBudget(long maxSize, long usedBytes, long largestCache) {
        return Math.max(Math.min(maxSize / 4, BASE_BUDGET + usedBytes / 8), Math.min(largestCache, maxSize));
    }

    /** How many slots must go through the slabs before a cache is judged again. */
    static int sample(int capacity) {
        return Math.max(SAMPLE, capacity);
    }

    /** A large slot saves no more time than a small one and keeps more memory, so it must come up to four times as fast. */
    static boolean earnsMore(double rateThroughSlabs, long slotSize) {
        return rateThroughSlabs >= EARNING_RATE * Math.clamp(slotSize / LARGE_SLOT, 1, 4);
    }

    static boolean keepsCapacity(double rateOfUse) {
        return rateOfUse >= KEEPING_RATE;
    }

    static int grown(int capacity, long slotSize, int ceiling) {
        return Math.min(Math.max(2 * capacity, Math.clamp(LARGE_SLOT / slotSize, 2, SAMPLE)), ceiling);
    }

    static double rate(long slots, long nanos) {
        return slots * 1e9 / Math.max(nanos, 1);
    }
}
