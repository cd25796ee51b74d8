package io.slabpool;

import io.slabpool.leak.LeakWatcher;
import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The ownership of one block, ended by {@link #close}.
 *
 * <p><strong>A view kept past {@code close} still reaches the slot, which may have a new owner.</strong> That cannot
 * crash the JVM, and it is detected only with {@link PoolBuilder#guardViews}. A lease that is dropped unclosed is a
 * leak: it may be {@linkplain LeakDetection reported}, and its block is never reused.
 *
 * <p>A lease may be handed to another thread, and any thread may close it.
 */
public final class Lease implements AutoCloseable {

    private final AbstractPool pool;
    private final long handle;
    private final long size;
    private final LeakWatcher.@Nullable Watch watch;

    /** Needs no fence: racing closes are refereed by the handle, as racing frees are. */
    private boolean closed;

    Lease(AbstractPool pool, long handle, long size) {
        this.pool = pool;
        this.handle = handle;
        this.size = size;
        this.watch = pool.leakDetection == LeakDetection.FULL || LeakWatcher.isSample(handle) ? watch() : null;
    }

    private LeakWatcher.@Nullable Watch watch() {
        return switch (handle == Pool.NONE ? LeakDetection.OFF : pool.leakDetection) {
            case OFF -> null;
            case SAMPLED -> pool.leaks.sample(this, size);
            case FULL -> pool.leaks.watch(this, LeakWatcher.Kind.LEASE, size);
        };
    }

    /**
     * Returns a view of exactly the requested size.
     *
     * @throws IllegalStateException if the lease is closed
     */
    public MemorySegment segment() {
        if (closed) {
            throw new IllegalStateException("This lease from pool '" + pool.name() + "' is closed");
        }
        return pool.view(handle, pool.offset(handle), size);
    }

    /**
     * Returns a new direct buffer over the block: big-endian, at position 0, with the requested size as its capacity.
     * Each call starts afresh, so keep the buffer for as long as its position matters.
     *
     * @throws IllegalStateException if the lease is closed, or larger than the 2 GiB that a buffer can span
     */
    public ByteBuffer buffer() {
        return segment().asByteBuffer();
    }

    /** Frees the block. Closing again does nothing. */
    @Override
    public void close() {
        if (closed) {
            return;
        }
        if (pool.takesPrecautions) {
            pool.precautions.endViews(handle); // first, since it may refuse
        }
        closed = true;
        if (watch != null) {
            watch.cancel(this);
        }
        pool.tryFree(handle);
    }
}
