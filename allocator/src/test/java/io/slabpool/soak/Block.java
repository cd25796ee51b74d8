package io.slabpool.soak;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import io.slabpool.Lease;
import io.slabpool.Pool;
import java.lang.foreign.MemorySegment;

/**
 * A live block and the stamp that it must still carry. The stamp is written to the first and the last byte, and to a
 * word in every kilobyte: enough to notice a second owner or a released page.
 *
 * @param lease null for a block that is held by its handle
 */
record Block(long handle, Lease lease, long size, long stamp) {

    private static final int STEP = 1024;

    Block movedTo(long newHandle) {
        return new Block(newHandle, null, size, stamp);
    }

    void write(Pool pool) {
        MemorySegment view = view(pool);
        view.set(JAVA_BYTE, 0, (byte) stamp);
        for (long at = 1; at + Long.BYTES < size; at += STEP) {
            view.set(JAVA_LONG_UNALIGNED, at, stamp);
        }
        view.set(JAVA_BYTE, size - 1, (byte) stamp);
    }

    void verify(Pool pool) {
        require(pool, stamp, "lost its stamp");
    }

    void verifyWiped(Pool pool) {
        require(pool, 0, "was not wiped");
    }

    private void require(Pool pool, long expected, String fault) {
        MemorySegment view = view(pool);
        boolean intact = view.get(JAVA_BYTE, 0) == (byte) expected && view.get(JAVA_BYTE, size - 1) == (byte) expected;
        for (long at = 1; at + Long.BYTES < size; at += STEP) {
            intact &= view.get(JAVA_LONG_UNALIGNED, at) == expected;
        }
        if (!intact) {
            throw new AssertionError("A block of " + size + " bytes in " + pool + " " + fault);
        }
    }

    private MemorySegment view(Pool pool) {
        return lease != null ? lease.segment() : pool.segment(handle);
    }
}
