package io.slabpool.spring.netty;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.AbstractByteBufAllocator;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufAllocatorMetric;
import io.netty.buffer.ByteBufAllocatorMetricProvider;
import io.slabpool.Pool;
import io.slabpool.PoolExhaustedException;
import io.slabpool.VariablePool;
import java.util.concurrent.atomic.LongAdder;

/**
 * A Netty allocator whose direct buffers are blocks of a {@link VariablePool}.
 *
 * {@snippet :
 * VariablePool net = VariablePool.builder("net").build();
 * bootstrap.childOption(ChannelOption.ALLOCATOR, new SlabByteBufAllocator(net));
 * }
 *
 * <p>No call waits or fails for want of room. When the pool is full or closed, or a buffer is larger than its {@code
 * max-size}, {@link ByteBufAllocator#DEFAULT} supplies the memory and {@link #fallbacks} counts it. Heap buffers always
 * come from there.
 *
 * <p>A block is freed by the last {@link ByteBuf#release}, on any thread. As with Netty's own pooled buffers, one that
 * is never released is lost, and Netty's leak detector reports it.
 *
 * <p>Thread-safe. The allocator needs no closing, and does not close the pool.
 */
public final class SlabByteBufAllocator extends AbstractByteBufAllocator implements ByteBufAllocatorMetricProvider {

    private final VariablePool pool;
    private final Windows windows;
    private final HeldBytes held = new HeldBytes();
    private final LongAdder fallbacks = new LongAdder();
    private final ByteBufAllocatorMetric metric = new Metric();

    /** Makes an allocator on a pool, which other code may use too. */
    public SlabByteBufAllocator(VariablePool pool) {
        super(true);
        this.pool = requireNonNull(pool, "pool");
        this.windows = new Windows(pool.memory());
    }

    /** Returns the pool that the direct buffers come from. */
    public VariablePool pool() {
        return pool;
    }

    /** Returns how often Netty's default allocator has supplied a direct buffer, or the room for one to grow. */
    public long fallbacks() {
        return fallbacks.sum();
    }

    /** Reports the pool's committed bytes as direct memory, and the default allocator's heap memory. */
    @Override
    public ByteBufAllocatorMetric metric() {
        return metric;
    }

    @Override
    public boolean isDirectBufferPooled() {
        return true;
    }

    @Override
    protected ByteBuf newDirectBuffer(int initialCapacity, int maxCapacity) {
        long handle = tryAllocate(initialCapacity);
        if (handle == Pool.NONE && initialCapacity > 0) {
            return fallBack(initialCapacity, maxCapacity);
        }
        return toLeakAwareBuffer(SlabByteBuf.of(this, handle, initialCapacity, maxCapacity));
    }

    @Override
    protected ByteBuf newHeapBuffer(int initialCapacity, int maxCapacity) {
        return ByteBufAllocator.DEFAULT.heapBuffer(initialCapacity, maxCapacity);
    }

    @Override
    public String toString() {
        return "SlabByteBufAllocator[" + pool.name() + "]";
    }

    Windows windows() {
        return windows;
    }

    HeldBytes held() {
        return held;
    }

    long offsetOf(long handle) {
        return handle == Pool.NONE ? 0 : pool.offset(handle);
    }

    /** Returns a new block, or {@code NONE} if the pool cannot serve that size now. */
    long tryAllocate(int size) {
        try {
            return size > 0 && size <= largestBlock() ? pool.tryAllocate(size) : Pool.NONE;
        } catch (IllegalStateException closed) {
            return Pool.NONE;
        }
    }

    /** Returns the resized block, or {@code NONE} with the block untouched if the pool cannot serve that size now. */
    long tryReallocate(long handle, int size) {
        try {
            return size <= largestBlock() ? pool.reallocate(handle, size) : Pool.NONE;
        } catch (PoolExhaustedException | IllegalStateException fullOrClosed) {
            return Pool.NONE;
        }
    }

    ByteBuf fallBack(int initialCapacity, int maxCapacity) {
        fallbacks.increment();
        return ByteBufAllocator.DEFAULT.directBuffer(initialCapacity, maxCapacity);
    }

    private long largestBlock() {
        return Math.min(pool.maxSize(), Windows.LARGEST_BUFFER);
    }

    private final class Metric implements ByteBufAllocatorMetric {

        @Override
        public long usedDirectMemory() {
            return pool.stats().committedBytes();
        }

        @Override
        public long usedHeapMemory() {
            return ByteBufAllocator.DEFAULT instanceof ByteBufAllocatorMetricProvider heap
                    ? heap.metric().usedHeapMemory()
                    : -1;
        }
    }
}
