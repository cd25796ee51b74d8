package io.slabpool.support;

/** Arithmetic on powers of two. */
public final class Bits {

    /** 2^64 over the golden ratio. Multiplying by it spreads neighbouring numbers over the high bits. */
    public static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    private Bits() {}

    public static boolean isPowerOfTwo(long value) {
        return value > 0 && Long.bitCount(value) == 1;
    }

    public static int floorLog2(long value) {
        return 63 - Long.numberOfLeadingZeros(value);
    }

    public static int ceilLog2(long value) {
        return 64 - Long.numberOfLeadingZeros(value - 1);
    }

    public static long ceilPowerOfTwo(long value) {
        return 1L << ceilLog2(value);
    }

    public static long alignDown(long value, long powerOfTwo) {
        return value & -powerOfTwo;
    }

    public static long alignUp(long value, long powerOfTwo) {
        return alignDown(value + powerOfTwo - 1, powerOfTwo);
    }
}
