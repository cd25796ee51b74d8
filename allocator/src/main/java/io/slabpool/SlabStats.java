package io.slabpool;

import io.slabpool.slab.Slab;

/** One slab at one moment: a run of slots of one size. A large block counts as a slab of one slot. Immutable. */
public final class SlabStats {

    private final long offset;
    private final long size;
    private final long slotSize;
    private final double occupancy;

    SlabStats(Slab slab) {
        offset = slab.startOf(0);
        size = slab.extent();
        slotSize = slab.blockSize();
        occupancy = slab.occupancy();
    }

    /** Returns where it starts in {@link Pool#memory}. */
    public long offset() {
        return offset;
    }

    /** Returns the bytes from its first slot to the end of its last, whether or not their pages are committed. */
    public long size() {
        return size;
    }

    /** Returns the bytes in each slot. */
    public long slotSize() {
        return slotSize;
    }

    /** Returns the share of its slots that are live or lie in a cache, from 0 to 1. */
    public double occupancy() {
        return occupancy;
    }
}
