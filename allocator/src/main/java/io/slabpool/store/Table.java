package io.slabpool.store;

import io.slabpool.os.Memory;
import io.slabpool.support.Bits;

/**
 * A hash table of {@link Slot}s, in one block. It holds the hashes that start with a given prefix, and never changes its
 * size.
 *
 * <pre>
 * block:   | header | prefix | the policy's queue | bucket | bucket | ...
 * bucket:  | control | the policy's ghosts | 6 slots |       one cache line
 * control: | overflows, 16 bits | a tag byte for each slot, 0 if it is vacant |
 * </pre>
 *
 * An entry lies in its home bucket or, if that was full, in the first one after it that was not. As in Folly's F14, each
 * bucket counts the entries that have passed it, so a search ends at the first that counts none, and a removal leaves no
 * tombstone.
 *
 * <p>A <em>position</em> names a slot by its distance from the first bucket, in words. Changes need the lock. A read
 * without it stays within the range, but may return anything until the version has vouched for it.
 */
abstract class Table extends SeqLock {

    static final int ABSENT = -1;
    static final int SLOTS_PER_BUCKET = 6;

    /** So that a count of overflows fits its bits. */
    static final int MOST_BUCKETS = 8192;

    static final int WORDS_PER_BUCKET = 8;
    static final int FIRST_SLOT = WORDS_PER_BUCKET - SLOTS_PER_BUCKET;

    private static final int BUCKET_BYTES = WORDS_PER_BUCKET * Long.BYTES;
    private static final int QUEUE_START = Header.BYTES + Integer.BYTES;
    private static final int TAKEN = 1 << Slot.TAG_BITS;
    private static final long LOW_BITS = 0x0101_0101_0101L;
    private static final long TAKEN_BITS = TAKEN * LOW_BITS;
    private static final long OVERFLOW = 1L << (SLOTS_PER_BUCKET * Byte.SIZE);

    final Memory memory;

    /** The first hash, of which the first {@code depth} bits are those of all. */
    final int prefix;

    final int depth;

    /** With none, there is no block either. */
    final int buckets;

    /** Where the first bucket is. */
    private long base;

    /** Anyone may read it, for a hint. */
    int count;

    Table(Memory memory, int prefix, int depth, int buckets) {
        this.memory = memory;
        this.prefix = prefix;
        this.depth = depth;
        this.buckets = buckets;
    }

    static int queueLength(int buckets) {
        return buckets + 1;
    }

    /** A multiple of a cache line, which the size classes then align it to. */
    static long sizeFor(int buckets) {
        return bucketsStart(buckets) + (long) buckets * BUCKET_BYTES;
    }

    static int prefixOf(Memory memory, long block) {
        return memory.getInt(block + Header.BYTES) & Integer.MAX_VALUE;
    }

    private static long bucketsStart(int buckets) {
        return Bits.alignUp(QUEUE_START + (long) queueLength(buckets) * Integer.BYTES, BUCKET_BYTES);
    }

    /** Makes a new block this table's, before anyone else knows of either. */
    final void format(long block, int store) {
        base = block + bucketsStart(buckets);
        memory.setLong(block, Header.ofTable(store));
        memory.setInt(block + Header.BYTES, prefix);
        memory.clear(base, (long) buckets * BUCKET_BYTES);
    }

    final long block() {
        return base - bucketsStart(buckets);
    }

    /** Moves the table, and returns false if it is not in that block. */
    final boolean move(long from, long to) {
        if (buckets == 0 || block() != from) {
            return false;
        }
        memory.copy(from, to, sizeFor(buckets));
        beginChange();
        base = to + bucketsStart(buckets);
        endChange();
        return true;
    }

    /** Returns the hash after the last. */
    final long end() {
        return prefix + (1L << (KeyHash.BITS - depth));
    }

    final boolean covers(int hash) {
        return hash >= prefix && hash < end();
    }

    /** Returns the position of the first slot with a hash, or {@code ABSENT}. */
    final int first(int hash) {
        return buckets == 0 ? ABSENT : search(hash, home(hash), 0);
    }

    /** Returns the position of the next such slot. */
    final int next(int hash, int position) {
        return search(hash, position / WORDS_PER_BUCKET, position % WORDS_PER_BUCKET - FIRST_SLOT + 1);
    }

    private int search(int hash, int fromBucket, int fromLane) {
        long tags = tagOf(hash) * LOW_BITS;
        long lanes = TAKEN_BITS << (fromLane * Byte.SIZE);
        for (int bucket = fromBucket; ; lanes = TAKEN_BITS) {
            long control = control(bucket);
            // Sets the high bit of just those bytes that are equal.
            long matches = ~(((control ^ tags) | TAKEN_BITS) - LOW_BITS) & control & TAKEN_BITS & lanes;
            for (; matches != 0; matches &= matches - 1) {
                int position = positionOf(bucket, matches);
                if (Slot.highBitsOfHash(slot(position)) == (hash & -TAKEN)) {
                    return position;
                }
            }
            bucket = after(bucket);
            if (Long.compareUnsigned(control, OVERFLOW) < 0 || bucket == home(hash)) {
                return ABSENT;
            }
        }
    }

    /** Returns the first position from {@code from} on that has an entry, or {@code ABSENT}. */
    final int nextTaken(int from) {
        int lane = Math.max(from % WORDS_PER_BUCKET - FIRST_SLOT, 0);
        for (int bucket = from / WORDS_PER_BUCKET; bucket < buckets; bucket++, lane = 0) {
            long taken = control(bucket) & TAKEN_BITS & (TAKEN_BITS << (lane * Byte.SIZE));
            if (taken != 0) {
                return positionOf(bucket, taken);
            }
        }
        return ABSENT;
    }

    final boolean isTaken(int position) {
        return tagAt(position) != 0;
    }

    final long slot(int position) {
        return word(position);
    }

    final int hashAt(int position) {
        return Slot.highBitsOfHash(slot(position)) | (tagAt(position) & (TAKEN - 1));
    }

    /** Changes only the policy's bits of a slot, which readers need not be told of. */
    final void mark(int position, long slot) {
        setWord(position, slot);
    }

    final void repoint(int position, long block) {
        beginChange();
        setWord(position, Slot.withBlock(slot(position), block));
        endChange();
    }

    final boolean isFull() {
        return count >= buckets * SLOTS_PER_BUCKET - buckets / 2;
    }

    /** The table must not be full. */
    final void insert(int hash, long slot) {
        beginChange();
        int bucket = home(hash);
        long control = control(bucket);
        while ((~control & TAKEN_BITS) == 0) {
            setControl(bucket, control + OVERFLOW);
            bucket = after(bucket);
            control = control(bucket);
        }
        int position = positionOf(bucket, ~control & TAKEN_BITS);
        setWord(position, slot);
        setControl(bucket, control | ((long) tagOf(hash) << shiftOf(position)));
        count++;
        endChange();
    }

    /** Returns the block that was at the position, which is now the caller's. */
    final long remove(int position) {
        int last = position / WORDS_PER_BUCKET;
        int home = home(hashAt(position));
        beginChange();
        setControl(last, control(last) & ~(0xFFL << shiftOf(position)));
        count--;
        for (int bucket = home; bucket != last; bucket = after(bucket)) {
            setControl(bucket, control(bucket) - OVERFLOW);
        }
        endChange();
        return Slot.block(slot(position));
    }

    // The policy's words, which readers never look at.

    final long ghosts(int hash) {
        return word(home(hash) * WORDS_PER_BUCKET + 1);
    }

    final void setGhosts(int hash, long ghosts) {
        setWord(home(hash) * WORDS_PER_BUCKET + 1, ghosts);
    }

    final int queued(int index) {
        return memory.getInt(block() + QUEUE_START + (long) index * Integer.BYTES);
    }

    final void setQueued(int index, int hash) {
        memory.setInt(block() + QUEUE_START + (long) index * Integer.BYTES, hash);
    }

    /** Scales the bits after the prefix to the number of buckets, which need not be a power of two. */
    private int home(int hash) {
        return (int) ((Integer.toUnsignedLong(hash << (depth + 1)) * buckets) >>> Integer.SIZE);
    }

    private int after(int bucket) {
        return bucket + 1 == buckets ? 0 : bucket + 1;
    }

    private long control(int bucket) {
        return word(bucket * WORDS_PER_BUCKET);
    }

    private void setControl(int bucket, long control) {
        setWord(bucket * WORDS_PER_BUCKET, control);
    }

    private int tagAt(int position) {
        return (int) (control(position / WORDS_PER_BUCKET) >>> shiftOf(position)) & 0xFF;
    }

    private long word(int position) {
        return memory.getLong(base + (long) position * Long.BYTES);
    }

    private void setWord(int position, long word) {
        memory.setLong(base + (long) position * Long.BYTES, word);
    }

    private static int tagOf(int hash) {
        return TAKEN | (hash & (TAKEN - 1));
    }

    /** Returns the position of the lowest lane that has a bit set. */
    private static int positionOf(int bucket, long lanes) {
        return bucket * WORDS_PER_BUCKET + FIRST_SLOT + Long.numberOfTrailingZeros(lanes) / Byte.SIZE;
    }

    private static int shiftOf(int position) {
        return (position % WORDS_PER_BUCKET - FIRST_SLOT) * Byte.SIZE;
    }
}
