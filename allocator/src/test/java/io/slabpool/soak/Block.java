package io.slabpool.soak;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import io.slabpool.Lease;
import io.slabpool.Movable;
import io.slabpool.Pin;
import io.slabpool.Pool;
import java.lang.foreign.MemorySegment;
import java.util.function.Consumer;

/**
 * A live block and the stamp that it must still carry. The stamp is written to the first and the last byte, and to a
 * word in every kilobyte: enough to notice a second owner or a released page.
 *
 * @param lease null unless it is leased
 * @param movable null unless it is movable
 */
record Block(long handle, Lease lease, Movable movable, long size, long stamp) {

    private static final int STEP = 1024;

    Block movedTo(long newHandle) {
        return new Block(newHandle, null, null, size, stamp);
    }

    boolean hasHandle() {
        return handle != Pool.NONE;
    }

    void write(Pool pool) {
        withView(pool, this::write);
    }

    private void write(MemorySegment view) {
        view.set(JAVA_BYTE, 0, (byte) stamp);
        for (long at = 1; at + Long.BYTES < size; at += STEP) {
            view.set(JAVA_LONG_UNALIGNED, at, stamp);
        }
        view.set(JAVA_BYTE, size - 1, (byte) stamp);
    }

    void verify(Pool pool) {
        withView(pool, view -> require(pool, view, stamp, "lost its stamp"));
    }

    void verifyWiped(Pool pool) {
        withView(pool, view -> require(pool, view, 0, "was not wiped"));
    }

    private void require(Pool pool, MemorySegment view, long expected, String fault) {
        boolean intact = view.get(JAVA_BYTE, 0) == (byte) expected && view.get(JAVA_BYTE, size - 1) == (byte) expected;
        for (long at = 1; at + Long.BYTES < size; at += STEP) {
            intact &= view.get(JAVA_LONG_UNALIGNED, at) == expected;
        }
        if (!intact) {
            throw new AssertionError("A block of " + size + " bytes in " + pool + " " + fault);
        }
    }

    private void withView(Pool pool, Consumer<MemorySegment> use) {
        if (movable == null) {
            use.accept(lease != null ? lease.segment() : pool.segment(handle));
            return;
        }
        try (Pin pin = movable.pin()) {
            use.accept(pin.segment());
        }
    }
}
