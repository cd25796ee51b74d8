package io.slabpool.slab;

import io.slabpool.support.Bits;

/**
 * The slot sizes for the entries of stores. There are up to sixteen to each doubling where the {@link SizeLadder} has
 * four, since a cache fills its pool, and whatever rounding takes it could have held more in.
 *
 * <p>From 4 KiB up each size has a little added, so that a value whose size is a power of two fits with its key.
 *
 * @param stepBits the logarithm of the steps to a doubling
 */
record EntryLadder(int stepBits) {

    private static final int SMALLEST_STEP_BITS = 3;
    private static final long ALLOWANCE = 128;
    private static final long ALLOWANCE_FROM = 4096;

    /**
     * Every size in use leaves part of a page unused, or part of a slab if the pool has no addresses to spare. So a small
     * pool is better off with fewer.
     */
    static EntryLadder of(long maxSize, boolean sparesAddresses) {
        long room = sparesAddresses ? maxSize : maxSize / 16;
        return new EntryLadder(room >= 16 << 20 ? 4 : room >= 4 << 20 ? 3 : 2);
    }

    /** Returns the first rung that holds {@code size} bytes. */
    int rungOf(long size) {
        long below = (size > ALLOWANCE_FROM ? Math.max(size - ALLOWANCE, ALLOWANCE_FROM) : size) - 1;
        int shift = Math.max(Bits.floorLog2(below | 1) - stepBits, SMALLEST_STEP_BITS);
        return ((shift - SMALLEST_STEP_BITS) << stepBits) + (int) (below >>> shift);
    }

    long sizeOf(int rung) {
        int doublings = Math.max((rung >>> stepBits) - 1, 0);
        long size = (rung - ((long) doublings << stepBits) + 1) << (doublings + SMALLEST_STEP_BITS);
        return size < ALLOWANCE_FROM ? size : size + ALLOWANCE;
    }
}
