package io.slabpool;

import io.slabpool.cache.Caches;
import io.slabpool.cache.Gate;
import io.slabpool.cache.Seats;
import io.slabpool.os.ArenaBackEnd;
import io.slabpool.os.RefusedException;
import io.slabpool.slab.LargeBlocks;
import io.slabpool.slab.SizeClass;
import io.slabpool.slab.SizeLadder;
import io.slabpool.slab.Slab;
import io.slabpool.slab.Slabs;
import io.slabpool.support.Bits;
import io.slabpool.support.Log;
import java.util.Arrays;

/**
 * The layers under one pool, put together. A fixed pool has one size class; a variable pool has a ladder of them, and
 * large blocks above it.
 */
final class Stock {

    /** A span wastes less than one unit, which from this many units up is less than an eighth. */
    private static final int UNITS_IN_LARGEST_CLASS = 8;

    /** Enough that a size whose use hovers does not reopen slabs, and few enough to leave the memory to other sizes. */
    private static final int SPARE_SLABS = 2;

    final Gate gate = new Gate();
    final Slabs slabs;
    final Seats seats;
    final Caches[] classes;
    final LargeBlocks largeBlocks;

    /** Requests above this are large blocks. */
    final long largestClass;

    private final boolean fixed;
    private final long alignment;
    private volatile int cacheSize;

    Stock(Settings settings) {
        this.fixed = settings.slotSize() > 0;
        this.alignment = settings.alignment();
        this.cacheSize = settings.cacheSize();
        long smallestStride = Bits.alignUp(fixed ? settings.slotSize() : SizeLadder.SMALLEST, alignment);
        this.slabs = reserve(settings, smallestStride);
        this.largeBlocks = new LargeBlocks(slabs);
        if (fixed) {
            long slotSize = settings.slotSize();
            this.largestClass = slotSize;
            this.seats = new Seats(1);
            this.classes = new Caches[] {
                cachesOf(new SizeClass(slabs, 0, smallestStride, slotSize, settings.slabSize(), Integer.MAX_VALUE))
            };
        } else {
            long limit = Math.min(UNITS_IN_LARGEST_CLASS * settings.slabSize(), settings.maxSize());
            this.classes = new Caches[Math.min(SizeLadder.rungOf(limit + 1), Slab.LARGE)];
            this.seats = new Seats(classes.length);
            this.largestClass =
                    classes.length == 0 ? 0 : Bits.alignDown(SizeLadder.sizeOf(classes.length - 1), alignment);
            Arrays.setAll(classes, rung -> {
                long size = SizeLadder.sizeOf(rung);
                long slabBytes = SizeLadder.slabBytesFor(size, settings.slabSize());
                return cachesOf(new SizeClass(slabs, rung, size, size, slabBytes, SPARE_SLABS));
            });
        }
    }

    /** Returns the size class of a request of up to {@link #largestClass} bytes. */
    int classFor(long size) {
        return fixed ? 0 : SizeLadder.rungOf(Bits.alignUp(size, alignment));
    }

    /** Returns the next handle of a slot from the slabs or spans, or {@code NONE}. */
    long takeUncached(long size) {
        return size > largestClass ? largeBlocks.take(size) : classes[classFor(size)].takeUncached();
    }

    /** Brings all memory that holds no block within reach of any request. */
    void reclaim() {
        for (Caches caches : classes) {
            caches.evictAll();
        }
        closeEmptySlabs();
    }

    /** Lets other sizes use the memory of empty slabs. A fixed pool has no other sizes. */
    void closeEmptySlabs() {
        if (!fixed) {
            for (Caches caches : classes) {
                caches.sizeClass().closeEmptySlabs();
            }
        }
    }

    /** Counts the slots that are live or cached, and the large blocks. */
    long takenSlots() {
        long taken = largeBlocks.count();
        for (Caches caches : classes) {
            taken += caches.sizeClass().takenSlots();
        }
        return taken;
    }

    int cacheSize() {
        return cacheSize;
    }

    synchronized void setCacheSize(int slots) {
        cacheSize = slots;
        for (Caches caches : classes) {
            caches.setCapacity(capacityFor(caches.sizeClass()));
        }
    }

    private Caches cachesOf(SizeClass sizeClass) {
        return new Caches(sizeClass, seats, gate, capacityFor(sizeClass));
    }

    private int capacityFor(SizeClass sizeClass) {
        return fixed ? cacheSize : Settings.cacheSizeFor(sizeClass.blockSize(), cacheSize);
    }

    private static Slabs reserve(Settings settings, long smallestStride) {
        Slabs slabs;
        try {
            slabs = new Slabs(
                    settings.backEnd(), settings.maxSize(), settings.slabSize(), settings.alignment(), smallestStride);
        } catch (RefusedException e) {
            throw new IllegalStateException(
                    "Pool '" + settings.name() + "' could not reserve its max-size of " + settings.maxSize()
                            + " bytes and its side tables: " + e.getMessage(),
                    e);
        }
        if (settings.backEnd() instanceof ArenaBackEnd arena) {
            Log.warn(Messages.preallocated(settings, arena));
        }
        return slabs;
    }
}
