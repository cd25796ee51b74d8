package io.slabpool.bench.contender;

import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import io.netty.buffer.AdaptiveByteBufAllocator;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.PooledByteBufAllocator;
import java.lang.foreign.Arena;
import org.eclipse.jetty.io.ArrayByteBufferPool;
import org.eclipse.jetty.io.RetainableByteBuffer;

/** The thread-safe allocators that a Java program could use instead, each written through its own buffer type. */
final class JavaPeers {

    private JavaPeers() {}

    record Netty(ByteBufAllocator allocator) implements Buffers<ByteBuf> {

        Netty(boolean pooled) {
            // Without the second argument, only a running event loop gets thread-local magazines.
            this(pooled ? new PooledByteBufAllocator(true) : new AdaptiveByteBufAllocator(true, true));
        }

        @Override
        public ByteBuf allocateAndWrite(int size, long value) {
            return allocator.directBuffer(size, size).setLongLE(0, value);
        }

        @Override
        public void write(ByteBuf buffer, int at, long value) {
            buffer.setLongLE(at, value);
        }

        @Override
        public void free(ByteBuf buffer) {
            buffer.release();
        }
    }

    /** With buckets that fit the workload's sizes, and no limit that would make it drop a buffer. */
    static final class Jetty implements Buffers<RetainableByteBuffer> {

        private static final long UNLIMITED = -1;

        private final ArrayByteBufferPool pool;

        Jetty(Demand demand) {
            int largest = demand.largest();
            pool = demand.smallest() == largest
                    ? new ArrayByteBufferPool(0, largest, 2 * largest, Integer.MAX_VALUE, UNLIMITED, UNLIMITED)
                    : new ArrayByteBufferPool.Quadratic(
                            Integer.highestOneBit(demand.smallest()),
                            2 * Integer.highestOneBit(largest - 1),
                            Integer.MAX_VALUE,
                            UNLIMITED,
                            UNLIMITED);
            pool.setStatisticsEnabled(false);
        }

        @Override
        public RetainableByteBuffer allocateAndWrite(int size, long value) {
            RetainableByteBuffer buffer = pool.acquire(size, true);
            buffer.getByteBuffer().limit(size).putLong(0, value);
            return buffer;
        }

        @Override
        public void write(RetainableByteBuffer buffer, int at, long value) {
            buffer.getByteBuffer().putLong(at, value);
        }

        @Override
        public void free(RetainableByteBuffer buffer) {
            buffer.release();
        }
    }

    /** The JDK's own way to free one block at a time: an arena for each. */
    static final class ConfinedArenas implements Buffers<Arena> {

        @Override
        @SuppressWarnings("MustBeClosedChecker")
        public Arena allocateAndWrite(int size, long value) {
            Arena arena = Arena.ofConfined();
            arena.allocate(size).set(JAVA_LONG_UNALIGNED, 0, value);
            return arena;
        }

        @Override
        public void write(Arena arena, int at, long value) {
            throw new UnsupportedOperationException("The segment is not kept, so that the compiler may remove it");
        }

        @Override
        public void free(Arena arena) {
            arena.close();
        }
    }
}
