package io.slabpool.slab;

import io.slabpool.os.Region;
import io.slabpool.span.Span;
import io.slabpool.support.Buckets;
import java.util.Arrays;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * A span cut into slots of one size, with a bit for each slot that is vacant. A large block is a slab of one slot.
 *
 * <p>Anyone may read the final fields. The others belong to the lock of the slab's {@link SizeClass}, except that
 * {@link #allPagesInUse} belongs to the sweep while it has withdrawn the slab.
 */
public final class Slab extends Buckets.Member<Slab> {

    /** The {@link #sizeClass} of a large block: a rung that no pool's classes reach. */
    public static final int LARGE = SizeLadder.RUNGS - 1;

    private static final int RECIPROCAL_SHIFT = 52;

    final Span span;
    final long offset;
    final long bytes;
    final long firstSlot;
    final int capacity;
    final long[] vacancy;

    private final int sizeClass;
    private final long stride;
    private final long blockSize;
    private final long reciprocal;

    /** taken = live + cached = capacity - bits set in vacancy */
    int taken;

    /** No word of the vacancy mask before this one has a bit set. */
    int firstVacantWord;

    /** Whether a slot has come back since the last search for vacant pages. */
    boolean changed;

    /** Whether every page is known to be claimed, which spares a refill the visit to the region. */
    boolean allPagesInUse;

    private char @Nullable [] notes;

    Slab(Span span, long offset, long bytes, long firstSlot, int sizeClass, long stride, long blockSize) {
        this.span = span;
        this.offset = offset;
        this.bytes = bytes;
        this.firstSlot = firstSlot;
        this.sizeClass = sizeClass;
        this.stride = stride;
        this.blockSize = blockSize;
        this.capacity = (int) ((bytes - blockSize) / stride) + 1;
        this.reciprocal = Math.ceilDiv(1L << RECIPROCAL_SHIFT, capacity);
        this.vacancy = new long[Math.ceilDiv(capacity, Long.SIZE)];
        Arrays.fill(vacancy, -1L);
        vacancy[vacancy.length - 1] >>>= -capacity & 63;
    }

    public int sizeClass() {
        return sizeClass;
    }

    public long blockSize() {
        return blockSize;
    }

    public long offsetOf(long slot) {
        return offset + (slot - firstSlot) * stride;
    }

    /** Attaches a number to a slot, for leak detection. It goes when the slab goes. */
    public synchronized void note(long slot, char note) {
        if (notes == null) {
            notes = new char[capacity];
        }
        notes[(int) (slot - firstSlot)] = note;
    }

    public synchronized char noteOf(long slot) {
        return notes == null ? 0 : notes[(int) (slot - firstSlot)];
    }

    boolean has(long slot) {
        return Long.compareUnsigned(slot - firstSlot, capacity) < 0;
    }

    /** Returns {@code taken * steps / capacity} without a division. Exact, since a slab has at most 2^20 slots. */
    int takenOutOf(int steps) {
        return (int) ((reciprocal * taken * steps) >>> RECIPROCAL_SHIFT);
    }

    boolean isFull() {
        return taken == capacity;
    }

    /**
     * Takes the lowest vacant slots, claims their pages, and writes their numbers to {@code slots} from {@code start}
     * until the slab is full or {@code limit} is reached. Returns the index after the last.
     */
    int take(long[] slots, int start, int limit, Region region) {
        int end = Math.min(limit, start + capacity - taken);
        int word = firstVacantWord;
        long bits = vacancy[word];
        for (int i = start; i < end; i++) {
            while (bits == 0) {
                vacancy[word] = 0;
                bits = vacancy[++word];
            }
            slots[i] = firstSlot + (long) word * Long.SIZE + Long.numberOfTrailingZeros(bits);
            bits &= bits - 1;
        }
        vacancy[word] = bits;
        firstVacantWord = word;
        taken += end - start;
        if (!allPagesInUse) {
            region.claim(offsetOf(slots[start]), offsetOf(slots[end - 1]) + blockSize);
            allPagesInUse = isFull();
        }
        return end;
    }

    void give(long slot) {
        int index = (int) (slot - firstSlot);
        vacancy[index >>> 6] |= 1L << index;
        firstVacantWord = Math.min(firstVacantWord, index >>> 6);
        taken--;
    }

    /** Gives up the pages that only the {@code vacant} slots touch. Needs no lock while the slab is withdrawn. */
    void vacatePages(BitSet vacant, Region region) {
        for (int from = vacant.nextSetBit(0), to; from >= 0; from = vacant.nextSetBit(to)) {
            to = vacant.nextClearBit(from);
            long start = offset + from * stride;
            long end = to == capacity ? offset + bytes : offset + to * stride;
            if (end - start >= region.pageSize() || end == region.size()) {
                allPagesInUse = false; // first, in case of an error halfway
                region.vacate(start, end);
            }
        }
    }
}
