package io.slabpool.slab;

import io.slabpool.os.Cores;
import io.slabpool.span.Span;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Large blocks that have been freed and stay open, so that a request of about the same size touches neither spans nor pages.
 * Each core has a row of places, and looks there first. Thread-safe, with no lock.
 */
final class Spares {
    private static final int PER_ROW = 8;

    /** Keeps the rows on different cache lines. */
    private static final int ROW_LENGTH = 32;

    static { // each atomic access needs the heap when it first runs, and a free must not
        Spares first = new Spares(1);
        first.offer(new Slab(Span.NOWHERE, 0, 0, 1, Slab.LARGE, 0, 0));
        first.remove(0);
    }

    private final int rowMask;
    private final AtomicReferenceArray<@Nullable Slab> places;

    /** Which place of a full row is next to be replaced. It belongs to the lock of the large blocks. */
    private int turn;

    Spares(int rows) {
        this.rowMask = rows - 1;
        this.places = new AtomicReferenceArray<>(rows * ROW_LENGTH);
    }

    /** Takes a spare of about this size, or returns null. A block that has been resized is never one, so a size stays true. */
    @Nullable
    Slab take(long size) {
        int first = Cores.current() * PER_ROW;
        for (int next = 0; next < size(); next++) {
            Slab spare = get(first + next);
            if (spare != null && fits(spare, size) && places.compareAndSet(placeOf(first + next), spare, null)) {
                return spare;
            }
        }
        return null;
    }

    private static boolean fits(Slab spare, long size) {
        return spare.blockSize >= size && spare.blockSize - size <= size / 8;
    }

    /** Returns false if the core's row is full. */
    boolean offer(Slab slab) {
        int first = Cores.current() * PER_ROW;
        for (int index = first; index < first + PER_ROW; index++) {
            if (get(index) == null && places.compareAndSet(placeOf(index), null, slab)) {
                return true;
            }
        }
        return false;
    }

    /** Puts a slab in the core's row, and returns the one that had its place. */
    @Nullable
    Slab replace(Slab slab) {
        turn = (turn + 1) % PER_ROW;
        return places.getAndSet(placeOf(Cores.current() * PER_ROW + turn), slab);
    }

    /** How many places there are. Their indices wrap round. */
    int size() {
        return (rowMask + 1) * PER_ROW;
    }

    @Nullable
    Slab get(int index) {
        return places.get(placeOf(index));
    }

    @Nullable
    Slab remove(int index) {
        return get(index) == null ? null : places.getAndSet(placeOf(index), null);
    }

    int count() {
        int count = 0;
        for (int index = 0; index < size(); index++) {
            count += get(index) == null ? 0 : 1;
        }
        return count;
    }

    long bytes() {
        long bytes = 0;
        for (int index = 0; index < size(); index++) {
            Slab spare = get(index);
            bytes += spare == null ? 0 : spare.blockSize;
        }
        return bytes;
    }

    private int placeOf(int index) {
        return (Integer.divideUnsigned(index, PER_ROW) & rowMask) * ROW_LENGTH + (index & (PER_ROW - 1));
    }
}
