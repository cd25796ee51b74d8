package io.slabpool;

import io.slabpool.cache.Cache;
import io.slabpool.core.Engine;
import io.slabpool.leak.LeakWatcher;
import io.slabpool.leak.Sampler;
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

    private static final long CLOSED = -1;

    private static final VarHandle SIZE = Fields.handle(MethodHandles.lookup(), "size", long.class);

    private static final OutOfLine<Lease> WATCH = OutOfLine.of(Lease::watch);
    private static final OutOfLine<Lease> CLOSE = OutOfLine.of(Lease::closeUnusual);

    private final Engine pool;

    /**
     * The cache that had the slot at hand. Nobody sees a lease's handle, so it has not been made valid, and the lease does
     * without the state table, whose cache lines other threads share. If this is null, the handle has been issued, and
     * must be freed like any other.
     */
    private final @Nullable Cache home;

    private final long handle;

    /** Known ahead, so that {@link #buffer} is small enough to be inlined, and its view need not be allocated. */
    private final long offset;

    /** Written only before the lease is handed out. */
    private LeakWatcher.@Nullable Watch watch;

    /** Whoever swaps this for {@code CLOSED} frees the block. A flag of its own would cost the object eight bytes. */
    private long size;

    /** Takes a live block, or {@code NONE} for an empty lease. */
    Lease(Engine pool, long handle, long size) {
        this(pool, null, handle, handle == Pool.NONE ? 0 : pool.offset(handle), size);
        WATCH.run(this);
    }

    private Lease(Engine pool, @Nullable Cache home, long handle, long offset, long size) {
        this.pool = pool;
        this.home = home;
        this.handle = handle;
        this.offset = offset;
        this.size = size;
    }

    /** Returns a lease unless the pool is at its limit. Only for a pool that needs no checks of its blocks. */
    static @Nullable Lease fromCaches(Engine pool, int sizeClass, long size) {
        Cache nearest = pool.cacheTable.nearest(sizeClass);
        Cache home = nearest;
        long handle = home == null ? Pool.NONE : home.tryTake();
        if (handle == Pool.NONE) {
            home = null;
            handle = pool.allocateAfterMiss(sizeClass);
            if (handle == Pool.NONE) {
                return null;
            }
        }
        long offset = pool.offsetOfTaken(home, handle);
        Lease lease = new Lease(pool, home, handle, offset, size);
        if (nearest == null || Sampler.mayPick(handle, size, nearest)) {
            WATCH.run(lease);
        }
        return lease;
    }

    static @Nullable Lease orNull(Engine pool, long handle, long size) {
        return handle == Pool.NONE ? null : new Lease(pool, handle, size);
    }

    private void watch() {
        if (handle != Pool.NONE) {
            watch = pool.sampling.watch(this, LeakWatcher.Kind.LEASE, pool.leaks.leases, handle, size, home);
        }
    }

    /**
     * Returns a view of exactly the requested size.
     *
     * @throws IllegalStateException if the lease is closed
     */
    public MemorySegment segment() {
        long bytes = size;
        if (bytes < 0) {
            throw new IllegalStateException("This lease from pool '" + pool.name() + "' is closed");
        }
        return pool.view(handle, offset, bytes);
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
        if (home == null || watch != null) {
            CLOSE.run(this);
        } else if (end()) {
            pool.giveHome(home, handle, offset);
        }
    }

    private void closeUnusual() {
        if (home == null && size != CLOSED) {
            pool.checks.endViews(handle); // first, since it may refuse
        }
        if (!end()) {
            return;
        }
        if (watch != null) {
            watch.cancel(this);
        }
        if (home == null) {
            pool.tryFree(handle);
        } else {
            pool.giveHome(home, handle, offset);
        }
    }

    private boolean end() {
        return (long) SIZE.getAndSet(this, CLOSED) != CLOSED;
    }
}
