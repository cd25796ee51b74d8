package io.slabpool.slab;

import io.slabpool.os.BackEnd;
import io.slabpool.support.Bits;
import java.util.stream.LongStream;

/**
 * What a pool's slabs are cut from, and to what measure.
 *
 * @param slotSize 0 for a variable pool
 */
public record Shape(BackEnd backEnd, long slotSize, long alignment, long maxSize, long unitSize, boolean wipeOnFree) {

    public static final long LARGEST_RANGE = 1L << 40;

    /** The largest segment that the JDK turns into a {@code ByteBuffer}. */
    private static final long LARGEST_BUFFER = Integer.MAX_VALUE - 8;

    public boolean isFixed() {
        return slotSize > 0;
    }

    long smallestStride() {
        return Bits.alignUp(isFixed() ? slotSize : SizeLadder.SMALLEST, alignment);
    }

    /**
     * Returns the sizes of range to try, best first. A few survivors keep a whole slab's addresses from other sizes, but
     * only a few of its pages, so a variable pool wants more addresses than it may ever fill.
     */
    long[] ranges() {
        long largest = Bits.alignDown(maxSize <= LARGEST_BUFFER ? LARGEST_BUFFER : LARGEST_RANGE, unitSize);
        LongStream roomy = LongStream.of(8, 2)
                .map(times -> Math.min(times * Bits.alignUp(maxSize, unitSize), largest))
                .filter(range -> !isFixed() && range > maxSize && backEnd.canSpare(range));
        return LongStream.concat(roomy, LongStream.of(maxSize)).distinct().toArray();
    }
}
