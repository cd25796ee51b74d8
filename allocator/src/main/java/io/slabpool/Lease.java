package io.slabpool;

import io.slabpool.cache.Cache;
import io.slabpool.leak.LeakWatcher;
import io.slabpool.support.Fields;
import io.slabpool.support.OutOfLine;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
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

    /** In place of a size class: the block's handle has been issued, and must be freed like any other. */
    private static final int ISSUED = -1;

    private static final VarHandle CLOSED = Fields.handle(MethodHandles.lookup(), "closed", boolean.class);

    private static final OutOfLine<Lease> WATCH = OutOfLine.of(Lease::watch);
    private static final OutOfLine<Lease> CLOSE = OutOfLine.of(Lease::closeUnusual);

    private final AbstractPool pool;
    private final long handle;
    private final long size;

    /** Known ahead, so that {@link #buffer} is small enough to be inlined, and its view need not be allocated. */
    private final long offset;

    private final byte sizeClass;

    // Written only during construction.
    private LeakWatcher.@Nullable Watch watch;
    private boolean unusual;

    private boolean closed;

    /** Takes a live block, or {@code NONE} for an empty lease. */
    Lease(AbstractPool pool, long handle, long size) {
        this(pool, handle, handle == Pool.NONE ? 0 : pool.offset(handle), size, ISSUED);
    }

    /**
     * Takes a slot straight from a cache. Nobody sees its handle, so it need not be made valid, and the lease does without
     * the state table, whose cache lines other threads share.
     */
    Lease(AbstractPool pool, long handle, long offset, long size, int sizeClass) {
        this.pool = pool;
        this.handle = handle;
        this.size = size;
        this.offset = offset;
        this.sizeClass = (byte) sizeClass;
        this.unusual = sizeClass == ISSUED;
        if (LeakWatcher.isSample(handle) || (sizeClass == ISSUED && pool.leakDetection == LeakDetection.FULL)) {
            WATCH.run(this);
        }
    }

    private void watch() {
        watch = switch (handle == Pool.NONE ? LeakDetection.OFF : pool.leakDetection) {
            case OFF -> null;
            case SAMPLED -> pool.leaks.sample(this, size);
            case FULL -> pool.leaks.watch(this, LeakWatcher.Kind.LEASE, size);
        };
        unusual |= watch != null;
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
        return pool.view(handle, offset, size);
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
        if (unusual) {
            CLOSE.run(this);
            return;
        }
        Cache seat = pool.seats.own(sizeClass);
        if (CLOSED.compareAndSet(this, false, true)) {
            pool.give(seat, sizeClass, handle);
        }
    }

    private void closeUnusual() {
        if (sizeClass == ISSUED && !closed) {
            pool.precautions.endViews(handle); // first, since it may refuse
        }
        if (!CLOSED.compareAndSet(this, false, true)) {
            return;
        }
        if (watch != null) {
            watch.cancel(this);
        }
        if (sizeClass == ISSUED) {
            pool.tryFree(handle);
        } else {
            pool.give(sizeClass, handle);
        }
    }
}
