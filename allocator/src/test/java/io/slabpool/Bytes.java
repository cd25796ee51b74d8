package io.slabpool;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** Sizes, and what a block holds. */
final class Bytes {

    static final long KIB = 1L << 10;
    static final long MIB = 1L << 20;
    static final long GIB = 1L << 30;

    private Bytes() {}

    static void assertFilled(MemorySegment block, int value) {
        long size = block.byteSize();
        if (block.get(JAVA_BYTE, 0) != (byte) value
                || MemorySegment.mismatch(block, 0, size - 1, block, 1, size) >= 0) {
            throw new AssertionError(block + " is not filled with " + (byte) value + ": it starts with "
                    + Arrays.toString(block.asSlice(0, Math.min(size, 16)).toArray(JAVA_BYTE)));
        }
    }
}
