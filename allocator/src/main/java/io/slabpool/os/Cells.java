package io.slabpool.os;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import io.slabpool.support.Bits;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import org.jspecify.annotations.Nullable;

/**
 * Off-heap memory as an array of four-byte cells. <strong>The caller checks the index.</strong>
 *
 * <p>The JIT compiler folds away the type, scope and bounds checks of a segment only if the segment is a constant, and
 * those checks would be a third of the fastest path. So where native access allows, cells are reached through one
 * constant segment that spans the address space.
 */
public final class Cells {

    public static final int BYTES = Integer.BYTES;

    /** The cells in a {@code long}. */
    public static final int WIDE = Long.BYTES / BYTES;

    @SuppressWarnings("restricted")
    private static final @Nullable MemorySegment ADDRESS_SPACE =
            BackEnds.SYSTEM != null ? MemorySegment.NULL.reinterpret(Long.MAX_VALUE) : null;

    private static final VarHandle CELL = JAVA_INT.varHandle();

    /** Each access keeps this object reachable, and so this memory mapped. */
    private final MemorySegment memory;

    private final long base;

    /** Takes memory that is aligned to four bytes and a multiple of four long. */
    public Cells(MemorySegment memory) {
        this.memory = memory;
        this.base = ADDRESS_SPACE == null ? 0 : memory.address();
    }

    /** Returns zeroed cells that are never released. */
    public static Cells reserve(BackEnd backEnd, long count) {
        return new Cells(backEnd.reserve(Bits.alignUp(count * BYTES, backEnd.pageSize()), backEnd.pageSize()));
    }

    public int get(long index) {
        try {
            return space().get(JAVA_INT_UNALIGNED, offsetOf(index));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    public void set(long index, int value) {
        try {
            space().set(JAVA_INT_UNALIGNED, offsetOf(index), value);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Reads two cells as one number. {@code index} counts in twos. */
    public long getWide(long index) {
        try {
            return space().get(JAVA_LONG_UNALIGNED, offsetOf(index * WIDE));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    public void setWide(long index, long value) {
        try {
            space().set(JAVA_LONG_UNALIGNED, offsetOf(index * WIDE), value);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Sets a cell atomically, with volatile semantics, if it holds {@code expected}. */
    public boolean compareAndSet(long index, int expected, int value) {
        long offset = offsetOf(index);
        try {
            // It looks first, because even a swap that fails would make the system commit a released page.
            return space().get(JAVA_INT_UNALIGNED, offset) == expected
                    && CELL.compareAndSet(space(), offset, expected, value);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** The mask changes no address. It lets the compiler prove that the sum is within the address space. */
    private long offsetOf(long index) {
        return (base & (Long.MAX_VALUE >>> 1)) + index * BYTES;
    }

    private MemorySegment space() {
        return ADDRESS_SPACE == null ? memory : ADDRESS_SPACE;
    }
}
