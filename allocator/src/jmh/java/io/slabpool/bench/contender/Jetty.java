package io.slabpool.bench.contender;

import org.eclipse.jetty.io.ArrayByteBufferPool;
import org.eclipse.jetty.io.RetainableByteBuffer;

/** Jetty's pool, with buckets that fit the workload's sizes and no limit that would make it drop a buffer. */
final class Jetty extends Buffers<RetainableByteBuffer> {

    private static final long UNLIMITED = -1;

    private final ArrayByteBufferPool pool;

    Jetty(Demand demand) {
        int largest = demand.largest();
        pool = demand.smallest() == largest
                ? new ArrayByteBufferPool(0, largest, 2 * largest, Integer.MAX_VALUE, UNLIMITED, UNLIMITED)
                : new ArrayByteBufferPool.Quadratic(
                        demand.smallest(), largest, Integer.MAX_VALUE, UNLIMITED, UNLIMITED);
        pool.setStatisticsEnabled(false);
    }

    @Override
    RetainableByteBuffer allocateAndWrite(int size, long value) {
        RetainableByteBuffer buffer = pool.acquire(size, true);
        buffer.getByteBuffer().limit(size).putLong(0, value);
        return buffer;
    }

    @Override
    void free(RetainableByteBuffer buffer) {
        buffer.release();
    }
}
