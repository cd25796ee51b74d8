package io.slabpool.slab;

import io.slabpool.support.Bits;
import java.util.stream.IntStream;

/**
 * The slot sizes of a variable pool: 16, 32, 48 and 64, then four even steps to each doubling (80, 96, 112, 128, 160
 * and so on), which wastes under a quarter of any request above 64 bytes.
 *
 * <p>A multiple of a power of two rounds up to another multiple of it, so aligning a request aligns its slot.
 */
public final class SizeLadder {

    public static final int SMALLEST = 16;

    static final int RUNGS = 128;

    private static final int STEP_BITS = 2;
    private static final int STEPS = 1 << STEP_BITS;
    private static final int LINEAR_BITS = 6;

    private static final long[] SIZES =
            IntStream.range(0, RUNGS).mapToLong(SizeLadder::computeSize).toArray();

    private SizeLadder() {}

    /** Returns the first rung that holds {@code size} bytes. */
    public static int rungOf(long size) {
        return rungAbove(size - 1);
    }

    /** Returns the first rung that holds more than {@code size} bytes. */
    public static int rungAbove(long size) {
        int log = Bits.floorLog2(size | 1 << LINEAR_BITS);
        return (log - LINEAR_BITS) * STEPS + (int) (size >>> (log - STEP_BITS));
    }

    public static long sizeOf(int rung) {
        return SIZES[rung];
    }

    private static long computeSize(int rung) {
        return rung < STEPS ? (rung + 1L) * SMALLEST : ((STEPS + rung % STEPS + 1L) * SMALLEST) << (rung / STEPS - 1);
    }

    /** Returns the least multiple of {@code step} that slots of {@code size} fill to within a sixteenth. */
    public static long slabBytesFor(long size, long step) {
        long bytes = Bits.alignUp(size, step);
        while (bytes % size > bytes / 16) {
            bytes += step;
        }
        return bytes;
    }
}
