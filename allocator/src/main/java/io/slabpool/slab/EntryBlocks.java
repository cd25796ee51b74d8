package io.slabpool.slab;

import io.slabpool.os.Cores;
import io.slabpool.os.PollingLock;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;

/**
 * The blocks of a pool's stores. They are named by their offsets and have no handles, so they cost no states, and no stale
 * handle can free one. Their size classes are made as they are needed. Thread-safe.
 */
public final class EntryBlocks {

    public static final long NO_BLOCK = -1;

    private static final int FIRST_CLASS = Slab.LARGE + 1;
    private static final int SPARE_SLABS = 1;

    /** Keeps the pages that the shards' sizes leave partly used to about a hundredth of the pool. */
    private static final long BYTES_PER_SHARD = 64L << 20;

    /** Larger slots would gain nothing from a class: pages round them finely enough, and they share none. */
    private static final long LARGEST_CLASS = 1L << 20;

    private final SizeClasses sizeClasses;
    private final Slabs slabs;
    private final BlockOwner owner;
    private final EntryLadder ladder;
    private final long largestClass;
    private final int mostShards;
    private final AtomicReferenceArray<SizeClass> classes;
    private final PollingLock opening = new PollingLock();
    private final AtomicLong largeBytes = new AtomicLong();

    public EntryBlocks(SizeClasses sizeClasses, BlockOwner owner) {
        long maxSize = sizeClasses.geometry().maxSize();
        this.sizeClasses = sizeClasses;
        this.slabs = sizeClasses.slabs();
        this.owner = owner;
        this.ladder = EntryLadder.of(maxSize, slabs.region.size() > maxSize);
        int rungs = ladder.rungOf(Math.clamp(maxSize / 32, 4096, LARGEST_CLASS)) + 1;
        this.largestClass = ladder.sizeOf(rungs - 1);
        this.mostShards = Cores.shares(maxSize / BYTES_PER_SHARD);
        this.classes = new AtomicReferenceArray<>(rungs);
    }

    /** Returns the size of a block that is asked for as {@code size}. A large one may turn out a little larger. */
    public long rounded(long size) {
        return size > largestClass ? sizeClasses.large().rounded(size) : ladder.sizeOf(ladder.rungOf(size));
    }

    /** Returns the size of a block that the caller holds. */
    public long sizeOf(long block) {
        return slabs.slabHolding(block).blockSize;
    }

    /** Returns the offset of a new block, or {@code NO_BLOCK}. */
    public long take(long size) {
        if (size > largestClass) {
            return takeLarge(size);
        }
        int index = ladder.rungOf(size);
        SizeClass sizeClass = classes.get(index);
        return (sizeClass != null ? sizeClass : open(index)).take(true, false) - 1; // which makes NONE into NO_BLOCK
    }

    public void give(long block) {
        Slab slab = slabs.slabHolding(block);
        slabs.wipe(block, slab.blockSize);
        if (slab.sizeClass() == Slab.LARGE) {
            largeBytes.addAndGet(-slab.blockSize);
            sizeClasses.large().give(slab);
        } else {
            classes.get(slab.sizeClass() - FIRST_CLASS).giveByOffset(slab, block);
        }
    }

    public void wipe(long offset, long bytes) {
        slabs.wipe(offset, bytes);
    }

    /** Returns the bytes in all other blocks of the pool, and in its cached slots. */
    public long bytesOfOthers() {
        long bytes = Math.max(sizeClasses.large().bytes() - largeBytes.get(), 0);
        for (SizeClass sizeClass : sizeClasses.all()) {
            bytes += sizeClass.takenSlots() * sizeClass.blockSize();
        }
        return bytes;
    }

    private long takeLarge(long size) {
        long handle = sizeClasses.large().take(size);
        if (handle == SlotStates.NONE) {
            return NO_BLOCK;
        }
        Slab slab = slabs.slabOf(slabs.states().slotOf(handle));
        largeBytes.addAndGet(slab.blockSize);
        return slab.offset;
    }

    private SizeClass open(int index) {
        long size = ladder.sizeOf(index);
        opening.lock();
        try {
            if (classes.get(index) == null) {
                SizeClass sizeClass =
                        new SizeClass(sizeClasses, FIRST_CLASS + index, size, size, SPARE_SLABS, mostShards, owner);
                sizeClasses.add(sizeClass);
                classes.set(index, sizeClass);
            }
            return classes.get(index);
        } finally {
            opening.unlock();
        }
    }
}
