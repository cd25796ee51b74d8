package io.slabpool.spring.netty;

import io.slabpool.Pool;
import java.util.concurrent.atomic.LongAdder;

/**
 * Estimates the capacity of the live buffers, so that few of them pay for a shared counter. A buffer is counted with a
 * chance of its capacity over 32 KiB, and then stands for 32 KiB; a larger one always counts, as itself. The chance
 * comes from a hash of the handle, which needs no state. Thread-safe.
 */
final class HeldBytes {

    private static final int INTERVAL_BITS = 15;
    private static final long GOLDEN_RATIO = 0x9E3779B97F4A7C15L;

    private final LongAdder weights = new LongAdder();

    /** Returns the bytes that a buffer stands for, which for most is 0. */
    static int weightOf(long handle, int capacity) {
        long draw = (handle * GOLDEN_RATIO) >>> (Long.SIZE - INTERVAL_BITS);
        return draw < capacity && handle != Pool.NONE ? Math.max(capacity, 1 << INTERVAL_BITS) : 0;
    }

    void add(int weight) {
        weights.add(weight);
    }

    /** A sum may see a buffer's release and miss its allocation. */
    long estimate() {
        return Math.max(0, weights.sum());
    }
}
