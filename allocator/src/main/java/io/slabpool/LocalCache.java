package io.slabpool;

import static io.slabpool.Pool.NONE;

import io.slabpool.cache.Cache;
import io.slabpool.slab.SlotStates;

/**
 * One thread's private way into a {@link FixedPool}, with no atomic instruction on a hit. Its handles are the pool's:
 * a block from either can be freed by the other.
 *
 * <p>The speed has two prices. Nobody else can take the slots it holds until it is closed or its thread ends, so the
 * pool may be exhausted for others meanwhile. And {@link #free} rejects a repeated free, but cannot referee one that
 * races with it on another thread: both may succeed, and the slot then be handed out twice.
 *
 * <p>It is meant for a long-lived thread: opening and closing one costs more than a lease. It learns that its pool has
 * closed once its thread has synchronized with the closing one, or at its next miss.
 *
 * <p>Only the thread that opened it may use it. Any other gets a {@link WrongThreadException}.
 */
public final class LocalCache implements AutoCloseable {

    private final DefaultFixedPool pool;
    private final SlotStates states;
    private final Cache cache;
    private final boolean hasExtraSteps;
    private final Thread owner = Thread.currentThread();
    private boolean closed;

    // One comparison guards each fast path. The wrong thread, a closed cache or pool, waiting threads and a new cache
    // size all fail it, and are told apart on the slow path.

    LocalCache(DefaultFixedPool pool) {
        this.pool = pool;
        this.states = pool.states;
        this.hasExtraSteps = pool.hasExtraSteps;
        this.cache = pool.caches.openLocal();
    }

    /**
     * Allocates a block and returns its handle.
     *
     * @throws PoolExhaustedException if the pool is at its limit
     * @throws IllegalStateException if this cache or its pool is closed
     */
    public long allocate() {
        if (cache.isFastFor(Thread.currentThread()) && !cache.isEmpty()) {
            return issue(cache.popAlone());
        }
        return allocateSlowly();
    }

    private long issue(long handle) {
        if (hasExtraSteps) {
            return pool.issue(handle);
        }
        states.activate(handle);
        return handle;
    }

    private long allocateSlowly() {
        enterSlowPath();
        pool.admission.checkOpen();
        long handle = cache.miss();
        return handle != NONE ? issue(handle) : pool.allocateAtLimit(pool.slotSize);
    }

    /**
     * Frees a block of this cache's pool.
     *
     * @throws InvalidHandleException if the handle names no live block of the pool; nothing changes
     * @throws IllegalStateException if this cache is closed
     */
    public void free(long handle) {
        if (cache.isFastFor(Thread.currentThread()) && cache.hasRoom() && states.retireUnraced(handle)) {
            if (hasExtraSteps) {
                pool.afterRetire(handle);
            }
            cache.pushAlone(SlotStates.successor(handle));
        } else {
            freeSlowly(handle);
        }
    }

    private void freeSlowly(long handle) {
        enterSlowPath();
        if (!states.retire(handle)) {
            throw pool.rejected(handle);
        }
        if (hasExtraSteps) {
            pool.afterRetire(handle);
        }
        cache.give(SlotStates.successor(handle));
        if (!pool.gate.isOpen()) {
            cache.shrinkTo(0);
            pool.afterFreeAtLimit();
        }
    }

    /** Returns the cached slots to the pool. Blocks allocated here stay live. Closing again does nothing. */
    @Override
    public void close() {
        checkOwner();
        if (!closed) {
            closed = true;
            pool.caches.close(cache);
            if (!pool.gate.isOpen()) {
                pool.afterFreeAtLimit();
            }
        }
    }

    private void enterSlowPath() {
        checkOwner();
        if (closed) {
            throw new IllegalStateException("This local cache of pool '" + pool.name() + "' is closed");
        }
        if (!cache.isFastFor(owner)) {
            cache.resume();
        }
    }

    private void checkOwner() {
        if (!owner.equals(Thread.currentThread())) {
            throw new WrongThreadException("This local cache of pool '" + pool.name() + "' belongs to " + owner
                    + ", not " + Thread.currentThread());
        }
    }
}
