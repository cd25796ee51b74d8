package io.slabpool;

import io.slabpool.cache.CacheCounts;
import io.slabpool.cache.Family;
import io.slabpool.slab.SizeClass;
import java.util.Arrays;

/** The slabs of one slot size, as {@link PoolStats} found them. Immutable. */
public final class SizeClassStats {

    final CacheCounts caches;
    final int[] slabsByTenth;

    private final long slotSize;
    private final int cacheCapacity;
    private final long slots;
    private final long takenSlots;

    SizeClassStats(Family family, long budget) {
        SizeClass sizeClass = family.sizeClass();
        this.caches = family.counts();
        this.cacheCapacity = (int) Math.min(family.ceiling(), budget / sizeClass.blockSize());
        this.slabsByTenth = sizeClass.slabsByTenth();
        this.slotSize = sizeClass.blockSize();
        this.slots = sizeClass.slotCount();
        this.takenSlots = Math.clamp(sizeClass.takenSlots(), 0, slots);
    }

    /** Returns the bytes in each block. */
    public long slotSize() {
        return slotSize;
    }

    /** Returns how many slabs have slots of this size. */
    public long slabs() {
        return Arrays.stream(slabsByTenth).sum();
    }

    /** Returns how many slots hold a block. */
    public long liveBlocks() {
        return Math.clamp(caches.lent(), 0, takenSlots);
    }

    /** Returns how many slots lie in caches. */
    public long cachedSlots() {
        return Math.min(caches.cachedSlots(), takenSlots - liveBlocks());
    }

    /** Returns how many slots are neither live nor cached. */
    public long vacantSlots() {
        return slots - liveBlocks() - cachedSlots();
    }

    /** Returns the most slots of this size that one cache can grow to, given {@code cache-size} and the budget. */
    public int cacheCapacity() {
        return cacheCapacity;
    }
}
