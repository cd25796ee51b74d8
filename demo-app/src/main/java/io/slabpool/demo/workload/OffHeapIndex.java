package io.slabpool.demo.workload;

import static io.slabpool.Pool.NONE;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import io.slabpool.FixedPool;
import java.lang.foreign.MemorySegment;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A chained hash table from {@code long} keys to values of one size, for one thread at a time. An entry is a block: the
 * handle of the next entry, the key, then the value.
 */
final class OffHeapIndex {

    interface EntryPredicate {
        boolean test(long key, MemorySegment value);
    }

    private static final long NEXT = 0;
    private static final long KEY = 8;
    private static final long VALUE = 16;

    private final FixedPool pool;
    private final long[] chains = new long[1 << 18];
    private long size;

    OffHeapIndex(FixedPool pool) {
        long slotSize = pool.stats().slotSize();
        if (slotSize <= VALUE) {
            throw new IllegalArgumentException("Pool '%s' has slot-size %d, and an index entry needs more than %d bytes"
                    .formatted(pool.name(), slotSize, VALUE));
        }
        this.pool = pool;
    }

    long size() {
        return size;
    }

    /** Adds a key that is not there yet and returns its value to fill in, or null if the pool is at its limit. */
    @Nullable
    MemorySegment add(long key) {
        long handle = pool.tryAllocate();
        if (handle == NONE) {
            return null;
        }
        MemorySegment entry = pool.segment(handle);
        entry.set(JAVA_LONG_UNALIGNED, NEXT, chains[chainOf(key)]);
        entry.set(JAVA_LONG_UNALIGNED, KEY, key);
        chains[chainOf(key)] = handle;
        size++;
        return entry.asSlice(VALUE);
    }

    /** Returns the value of a key, good until the next removal or compaction, or null if the key is not there. */
    @Nullable
    MemorySegment get(long key) {
        for (long handle = chains[chainOf(key)]; handle != NONE; handle = read(handle, NEXT)) {
            if (read(handle, KEY) == key) {
                return valueOf(handle);
            }
        }
        return null;
    }

    /** Looks only at the part of the table between two shares of its length, from 0 to 1. */
    void removeIf(double from, double to, EntryPredicate doomed) {
        replaceAll(from, to, handle -> {
            if (!doomed.test(read(handle, KEY), valueOf(handle))) {
                return handle;
            }
            pool.free(handle);
            size--;
            return NONE;
        });
    }

    /** Moves the entries in a part of the table out of sparse slabs, which the pool can then release. */
    void compact(double from, double to) {
        replaceAll(from, to, pool::relocate);
    }

    /** Links in each entry's place the handle that {@code replacement} returns, or unlinks it for {@code NONE}. */
    private void replaceAll(double from, double to, LongUnaryOperator replacement) {
        for (int chain = (int) (from * chains.length); chain < (int) (to * chains.length); chain++) {
            long previous = NONE;
            for (long handle = chains[chain]; handle != NONE; ) {
                long next = read(handle, NEXT);
                long kept = replacement.applyAsLong(handle);
                if (kept != handle) {
                    link(chain, previous, kept == NONE ? next : kept);
                }
                if (kept != NONE) {
                    previous = kept;
                }
                handle = next;
            }
        }
    }

    private void link(int chain, long previous, long handle) {
        if (previous == NONE) {
            chains[chain] = handle;
        } else {
            pool.segment(previous).set(JAVA_LONG_UNALIGNED, NEXT, handle);
        }
    }

    private MemorySegment valueOf(long handle) {
        return pool.segment(handle).asSlice(VALUE);
    }

    private long read(long handle, long field) {
        return pool.segment(handle).get(JAVA_LONG_UNALIGNED, field);
    }

    private int chainOf(long key) {
        return Long.hashCode(key) & (chains.length - 1);
    }
}
