package io.slabpool;

import io.slabpool.cache.CacheCounts;
import io.slabpool.cache.SizeClassCaches;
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

    /** For a class of a store's entries, which has no caches. */
    SizeClassStats(SizeClass sizeClass) {
        this(sizeClass, CacheCounts.direct(sizeClass), 0);
    }

    SizeClassStats(SizeClassCaches classCaches, long budget) {
        this(classCaches.sizeClass(), classCaches.counts(), (int)
                Math.min(classCaches.ceiling(), budget / classCaches.sizeClass().blockSize()));
    }

    private SizeClassStats(SizeClass sizeClass, CacheCounts caches, int cacheCapacity) {
        this.caches = caches;
        this.cacheCapacity = cacheCapacity;
        this.slabsByTenth = sizeClass.slabsByTenth();
        this.slotSize = sizeClass.blockSize();
        this.slots = sizeClass.slotCount();
        this.takenSlots = Math.clamp(sizeClass.takenSlots(), 0, slots);
    }

    /** Adds up two classes of one slot size. */
    SizeClassStats(SizeClassStats first, SizeClassStats second) {
        this.caches = first.caches.plus(second.caches);
        this.cacheCapacity = Math.max(first.cacheCapacity, second.cacheCapacity);
        this.slabsByTenth = new int[first.slabsByTenth.length];
        Arrays.setAll(slabsByTenth, tenth -> first.slabsByTenth[tenth] + second.slabsByTenth[tenth]);
        this.slotSize = first.slotSize;
        this.slots = first.slots + second.slots;
        this.takenSlots = first.takenSlots + second.takenSlots;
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
