package io.slabpool;

import static io.slabpool.Pool.NONE;

import io.slabpool.cache.Cache;
import io.slabpool.slab.SlotStates;
import io.slabpool.support.StackRoom;

/**
 * One thread's private way into a {@link FixedPool}, with no atomic instruction on a hit. Its handles are the pool's:
 * a block from either can be freed by the other.
 *
 * <p>The speed has two prices. Nobody else can take the slots it holds until it is closed or its thread ends, so the
 * pool may be exhausted for others meanwhile. And although {@link #free} rejects a repeated free, if two threads free
 * the same block at the same moment both calls may succeed, and the slot may then be handed out twice.
 *
 * <p>It is meant for a long-lived thread: opening and closing one costs more than a lease. After another thread closes
 * the pool, it may still hand out the slots it already holds.
 *
 * <p>Only the thread that opened it may use it. Any other gets a {@link WrongThreadException}.
 */
public final class LocalCache implements AutoCloseable {

    private final DefaultFixedPool pool;
    private final SlotStates states;
    private final Cache cache;
    private final boolean checksBlocks;
    private final Thread owner = Thread.currentThread();
    private boolean closed;

    // One comparison guards each fast path. The wrong thread, a closed cache or pool, waiting threads and a new cache
    // size all fail it, and are told apart on the slow path.

    LocalCache(DefaultFixedPool pool) {
        this.pool = pool;
        this.states = pool.states;
        this.checksBlocks = pool.checksBlocks;
        this.cache = pool.classCaches.openLocal();
    }

    /**
     * Allocates a block and returns its handle.
     *
     * @throws PoolExhaustedException if the pool is at its limit
     * @throws IllegalStateException if this cache or its pool is closed
     */
    public long allocate() {
        if (cache.isFastFor(Thread.currentThread()) && cache.hasEntry()) {
            return issue(cache.popAlone());
        }
        return allocateSlowly();
    }

    private long issue(long handle) {
        if (checksBlocks) {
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
            if (checksBlocks) {
                pool.checks.retired(handle);
            }
            cache.pushAlone(SlotStates.successor(handle));
        } else {
            freeSlowly(handle);
        }
    }

    private void freeSlowly(long handle) {
        enterSlowPath();
        pool.retire(handle);
        if (checksBlocks) {
            pool.checks.retired(handle);
        }
        cache.give(SlotStates.successor(handle));
        if (!pool.limitState.endExhaustion()) {
            cache.empty();
            pool.afterGivingToSlabs();
        }
    }

    /** Returns the cached slots to the pool. Blocks allocated here stay live. Closing again does nothing. */
    @Override
    public void close() {
        StackRoom.ensure();
        checkOwner();
        if (!closed) {
            closed = true;
            pool.classCaches.close(cache);
            pool.afterGivingToSlabs();
        }
    }

    private void enterSlowPath() {
        StackRoom.ensure();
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
