package io.slabpool.support;

/** Bit sets of fixed length in plain arrays, which unlike {@code BitSet} can count a range without copying it. */
public final class Masks {

    private Masks() {}

    public static long[] of(int bits) {
        return new long[Math.ceilDiv(bits, Long.SIZE)];
    }

    public static boolean get(long[] mask, int bit) {
        return (mask[bit >>> 6] & 1L << bit) != 0;
    }

    /** Sets the bits {@code from} up to {@code to}. */
    public static void set(long[] mask, int from, int to) {
        for (int word = from >>> 6; word << 6 < to; word++) {
            mask[word] |= within(word, from, to);
        }
    }

    /** Clears the bits {@code from} up to {@code to}, and returns how many were set. */
    public static int clear(long[] mask, int from, int to) {
        int cleared = 0;
        for (int word = from >>> 6; word << 6 < to; word++) {
            long bits = mask[word] & within(word, from, to);
            mask[word] ^= bits;
            cleared += Long.bitCount(bits);
        }
        return cleared;
    }

    public static int count(long[] mask, int from, int to) {
        int count = 0;
        for (int word = from >>> 6; word << 6 < to; word++) {
            count += Long.bitCount(mask[word] & within(word, from, to));
        }
        return count;
    }

    /** Returns the first set bit from {@code from} up to {@code to}, or {@code to}. */
    public static int nextSet(long[] mask, int from, int to) {
        return next(mask, 0, from, to);
    }

    /** Returns the first clear bit from {@code from} up to {@code to}, or {@code to}. */
    public static int nextClear(long[] mask, int from, int to) {
        return next(mask, -1, from, to);
    }

    /** Returns the last set bit at or before {@code from}, or -1. */
    public static int previousSet(long[] mask, int from) {
        for (int word = from >> 6; word >= 0; word--) {
            long bits = word == from >> 6 ? mask[word] & -1L >>> ~from : mask[word];
            if (bits != 0) {
                return (word << 6) + Bits.floorLog2(bits);
            }
        }
        return -1;
    }

    private static int next(long[] mask, long flip, int from, int to) {
        for (int word = from >>> 6; word << 6 < to; word++) {
            long bits = (mask[word] ^ flip) & within(word, from, to);
            if (bits != 0) {
                return (word << 6) + Long.numberOfTrailingZeros(bits);
            }
        }
        return to;
    }

    private static long within(int word, int from, int to) {
        return (word == from >>> 6 ? -1L << from : -1L) & (word == to >>> 6 ? ~(-1L << to) : -1L);
    }
}
