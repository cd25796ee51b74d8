package io.slabpool.support;

/** Writes sizes as a property takes them, in whole units. */
public final class Sizes {

    private Sizes() {}

    public static String roundedUp(long bytes) {
        int unit = unitFor(bytes);
        return Math.ceilDiv(bytes, 1L << (10 * unit)) + suffixOf(unit);
    }

    public static String roundedDown(long bytes) {
        int unit = unitFor(bytes);
        return (bytes >> (10 * unit)) + suffixOf(unit);
    }

    /** Returns the largest power of 1,024 that divides the size, or that it has at least eight of. */
    private static int unitFor(long bytes) {
        int exact = bytes == 0 ? 0 : Long.numberOfTrailingZeros(bytes) / 10;
        return Math.min(Math.max(exact, Bits.floorLog2((bytes / 8) | 1) / 10), 3);
    }

    private static String suffixOf(int unit) {
        return unit == 0 ? "B" : "KMG".charAt(unit - 1) + "B";
    }
}
