package io.slabpool.slab;

import io.slabpool.os.BackEnd;
import io.slabpool.support.Bits;
import java.util.stream.LongStream;

/**
 * What a pool's slabs are cut from, and to what measure.
 *
 * @param slotSize 0 for a variable pool
 * @param maxSize as the pool was built; {@link Slabs#maxSize} is the limit in force
 * @param unitSize the step in which slabs are placed and sized: {@code slabSize}, or a fraction of it
 */
public record Geometry(
        BackEnd backEnd,
        long slotSize,
        long alignment,
        long maxSize,
        long slabSize,
        long unitSize,
        boolean wipeOnFree) {

    public static final long LARGEST_RANGE = 1L << 40;

    /** The largest segment that the JDK turns into a {@code ByteBuffer}. */
    private static final long LARGEST_BUFFER = Integer.MAX_VALUE - 8;

    private static final int SLABS_PER_DOUBLING = 32;
    private static final long LARGEST_ENTRY_SLAB = 1L << 20;

    public boolean isFixed() {
        return slotSize > 0;
    }

    public boolean hasHugePages() {
        return !backEnd.equals(backEnd.withOrdinaryPages());
    }

    /** Returns what {@code max-size} must be a multiple of. */
    public long maxSizeStep() {
        return hasHugePages() ? backEnd.pageSize() : 1;
    }

    long smallestStride() {
        return Bits.alignUp(isFixed() ? slotSize : SizeLadder.SMALLEST, alignment);
    }

    /**
     * Returns how large the next slab of a size class should be, if the class is to have that many slots. Slabs grow with
     * their class, since what lies vacant in them is of no use to other sizes.
     */
    long slabBytesFor(long size, long slots) {
        return isFixed() ? slabSize : slabBytesFor(size, slots / SLABS_PER_DOUBLING, slabSize);
    }

    /**
     * The same for a class of {@link EntryBlocks}. A slab's few hundred bytes are most of the heap that its entries take,
     * so these grow further, and faster if the range has addresses to spare.
     */
    long entrySlabBytesFor(long size, long slots, long range) {
        return slabBytesFor(
                size,
                range >= 3 * maxSize ? slots : slots / SLABS_PER_DOUBLING,
                Math.clamp(Long.highestOneBit(maxSize) / 64, slabSize, Math.max(slabSize, LARGEST_ENTRY_SLAB)));
    }

    private long slabBytesFor(long size, long slots, long most) {
        return SizeLadder.slabBytesFor(size, Math.clamp(Long.highestOneBit(slots * size), unitSize, most));
    }

    /**
     * Returns the sizes of range to try, best first. A few survivors keep a whole slab's addresses from other sizes, but
     * only a few of its pages, so a variable pool wants more addresses than it may ever fill. Either kind needs them
     * if its {@code max-size} is to be raised.
     */
    long[] ranges() {
        long largest = Bits.alignDown(maxSize <= LARGEST_BUFFER ? LARGEST_BUFFER : LARGEST_RANGE, unitSize);
        LongStream roomy = LongStream.of(isFixed() ? 2 : 8, 2)
                .map(times -> Math.min(times * Bits.alignUp(maxSize, unitSize), largest))
                .filter(range -> range > maxSize && backEnd.canSpare(range));
        return LongStream.concat(roomy, LongStream.of(maxSize)).distinct().toArray();
    }
}
