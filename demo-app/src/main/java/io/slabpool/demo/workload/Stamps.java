package io.slabpool.demo.workload;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import java.lang.foreign.MemorySegment;
import java.util.concurrent.atomic.LongAdder;
import org.springframework.stereotype.Component;

/** Fills blocks with bytes that follow from a number, so that any lost, shared or shifted byte shows. */
@Component
final class Stamps {

    private static final long STRIDE = 0x9E3779B97F4A7C15L;

    private final LongAdder checked = new LongAdder();

    void write(MemorySegment block, long stamp) {
        long at = 0;
        for (; at + Long.BYTES <= block.byteSize(); at += Long.BYTES) {
            block.set(JAVA_LONG_UNALIGNED, at, expected(stamp, at));
        }
        for (; at < block.byteSize(); at++) {
            block.set(JAVA_BYTE, at, (byte) expected(stamp, at));
        }
    }

    /** Throws {@link IllegalStateException} unless the block still holds what {@link #write} put there. */
    void check(String pool, MemorySegment block, long stamp) {
        long at = 0;
        while (at + Long.BYTES <= block.byteSize() && block.get(JAVA_LONG_UNALIGNED, at) == expected(stamp, at)) {
            at += Long.BYTES;
        }
        if (block.byteSize() - at < Long.BYTES) {
            while (at < block.byteSize() && block.get(JAVA_BYTE, at) == (byte) expected(stamp, at)) {
                at++;
            }
        }
        if (at < block.byteSize()) {
            throw new IllegalStateException(
                    "Corrupt block in pool '%s': %d bytes were written, and only the first %d read back"
                            .formatted(pool, block.byteSize(), at));
        }
        checked.increment();
    }

    long blocksChecked() {
        return checked.sum();
    }

    private static long expected(long stamp, long at) {
        return stamp + at * STRIDE;
    }
}
