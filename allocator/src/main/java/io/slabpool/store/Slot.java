package io.slabpool.store;

/**
 * What a {@link Table} knows of an entry, in one word. The hash's low bits are in its bucket's control word, so a table
 * can be rebuilt without a look at any entry.
 *
 * <pre>
 *  63           40 39                    3      2       1    0
 * +---------------+-----------------------+-----------+-------+
 * | hash's high   |  offset of the block  | probation | reads |
 * +---------------+-----------------------+-----------+-------+
 * </pre>
 */
final class Slot {

    /** How many low bits of the hash are not here. */
    static final int TAG_BITS = 7;

    static final int MOST_READS = 3;
    static final long PROBATION = 1 << 2;

    private static final int HASH_SHIFT = 40;

    /** Blocks are aligned to eight bytes, in a range of at most 1 TiB. */
    private static final long BLOCK = (1L << HASH_SHIFT) - Long.BYTES;

    private Slot() {}

    static long of(int hash, long block) {
        return (long) (hash >>> TAG_BITS) << HASH_SHIFT | block;
    }

    static int highBitsOfHash(long slot) {
        return (int) (slot >>> HASH_SHIFT) << TAG_BITS;
    }

    static long block(long slot) {
        return slot & BLOCK;
    }

    static long withBlock(long slot, long block) {
        return (slot & ~BLOCK) | block;
    }

    static int reads(long slot) {
        return (int) slot & MOST_READS;
    }

    static boolean isOnProbation(long slot) {
        return (slot & PROBATION) != 0;
    }
}
