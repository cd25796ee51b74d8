package io.slabpool.store;

/**
 * The first word of each of a store's blocks. It is all that compaction has to go by.
 *
 * <pre>
 *  63        48 47         32      31      30            0
 * +------------+-------------+-----------+---------------+
 * |   store    | key length  | surcharge | value length  |
 * +------------+-------------+-----------+---------------+
 * </pre>
 *
 * A value length that no array can have marks a {@link Table}.
 */
final class Header {

    static final int BYTES = Long.BYTES;
    static final int MOST_STORES = 1 << 16;
    static final int LONGEST_KEY = (1 << 16) - 1;

    private static final int STORE_SHIFT = 48;
    private static final int KEY_SHIFT = 32;
    private static final long SURCHARGE = 1L << 31;
    private static final int TABLE = Integer.MAX_VALUE;

    private Header() {}

    static long ofEntry(int store, int keyLength, int valueLength, boolean hasSurcharge) {
        return (long) store << STORE_SHIFT
                | (long) keyLength << KEY_SHIFT
                | (hasSurcharge ? SURCHARGE : 0)
                | valueLength;
    }

    static long ofTable(int store) {
        return ofEntry(store, 0, TABLE, false);
    }

    static int store(long header) {
        return (int) (header >>> STORE_SHIFT);
    }

    static int keyLength(long header) {
        return (int) (header >>> KEY_SHIFT) & LONGEST_KEY;
    }

    static int valueLength(long header) {
        return (int) header & Integer.MAX_VALUE;
    }

    static boolean hasSurcharge(long header) {
        return (header & SURCHARGE) != 0;
    }

    static boolean isTable(long header) {
        return valueLength(header) == TABLE;
    }
}
