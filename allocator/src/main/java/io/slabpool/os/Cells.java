package io.slabpool.os;

import static java.lang.foreign.ValueLayout.JAVA_CHAR_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import io.slabpool.support.Bits;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/**
 * Off-heap memory as an array of unsigned two-byte cells. <strong>The caller checks the index.</strong>
 *
 * <p>The JIT compiler folds away the type, scope and bounds checks of a segment only if the segment is a constant, and
 * those checks would be a third of the fastest path. So where native access allows, cells are reached through one
 * constant segment that spans the address space.
 */
public final class Cells {

    public static final int BYTES = Character.BYTES;
    public static final int MASK = 0xFFFF;

    /** The cells in a {@code long}. */
    public static final int WIDE = Long.BYTES / BYTES;

    @SuppressWarnings("restricted")
    private static final @Nullable MemorySegment ADDRESS_SPACE =
            BackEnd.best() instanceof MmapBackEnd ? MemorySegment.NULL.reinterpret(Long.MAX_VALUE) : null;

    private static final VarHandle PAIR = JAVA_INT.varHandle();
    private static final int BIG_ENDIAN = ByteOrder.nativeOrder() == ByteOrder.BIG_ENDIAN ? 1 : 0;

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
            return space().get(JAVA_CHAR_UNALIGNED, offsetOf(index));
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Writes the low 16 bits of {@code value}. */
    public void set(long index, int value) {
        try {
            space().set(JAVA_CHAR_UNALIGNED, offsetOf(index), (char) value);
        } finally {
            Reference.reachabilityFence(this);
        }
    }

    /** Reads four cells as one number. {@code index} counts in fours. */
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

    /**
     * Sets a cell atomically, with volatile semantics, if it holds {@code expected}. Segments cannot swap two bytes, so this
     * swaps the aligned pair, and tries again if only the neighbour has changed.
     */
    public boolean compareAndSet(long index, int expected, int value) {
        int shift = (((int) index & 1) ^ BIG_ENDIAN) * Character.SIZE;
        long offset = offsetOf(index);
        try {
            // It looks first, because even a swap that fails would make the system commit a released page.
            while (space().get(JAVA_CHAR_UNALIGNED, offset) == expected) {
                // Read apart: a wide load would stall on a narrow store that is still on its way to the cache.
                int neighbour = space().get(JAVA_CHAR_UNALIGNED, offset ^ BYTES) << (shift ^ Character.SIZE);
                if (PAIR.compareAndSet(
                        space(), offset & -Integer.BYTES, neighbour | expected << shift, neighbour | value << shift)) {
                    return true;
                }
            }
            return false;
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
