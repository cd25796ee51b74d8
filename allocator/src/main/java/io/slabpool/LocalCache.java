package io.slabpool;

import static io.slabpool.Pool.NONE;

import io.slabpool.cache.Cache;
import io.slabpool.cache.Gate;
import io.slabpool.slab.SlotStates;
import org.jspecify.annotations.Nullable;

/**
 * One thread's private way into a {@link FixedPool}, with no atomic instruction on a hit. Its handles are the pool's:
 * a block from either can be freed by the other.
 *
 * <p>The speed has two prices. Nobody else can take the slots it holds until it is closed or its thread ends, so the
 * pool may be exhausted for others meanwhile. And {@link #free} rejects a repeated free, but cannot referee one that
 * races with it on another thread: both may succeed, and the slot then be handed out twice.
 *
 * <p>Only the thread that opened it may use it. Any other gets a {@link WrongThreadException}.
 */
@SuppressWarnings("ReferenceEquality")
public final class LocalCache implements AutoCloseable {

    private final DefaultFixedPool pool;
    private final SlotStates states;
    private final Gate gate;
    private final Cache cache;
    private final Thread owner = Thread.currentThread();

    /** The owner, until it closes the cache: one comparison checks both. */
    private @Nullable Thread user = owner;

    LocalCache(DefaultFixedPool pool) {
        this.pool = pool;
        this.states = pool.states;
        this.gate = pool.gate;
        this.cache = pool.caches.openLocal();
    }

    /**
     * Allocates a block and returns its handle.
     *
     * @throws PoolExhaustedException if the pool is at its limit
     * @throws IllegalStateException if this cache or its pool is closed
     */
    public long allocate() {
        checkUser();
        long handle = gate.isOpen() ? cache.popAlone() : NONE;
        return handle != NONE ? pool.issue(handle) : miss();
    }

    private long miss() {
        pool.admission.checkOpen();
        long handle = cache.miss();
        return handle != NONE ? pool.issue(handle) : pool.allocateAtLimit(pool.slotSize);
    }

    /**
     * Frees a block of this cache's pool.
     *
     * @throws InvalidHandleException if the handle names no live block of the pool; nothing changes
     * @throws IllegalStateException if this cache is closed
     */
    public void free(long handle) {
        checkUser();
        if (!states.retireUnraced(handle)) {
            throw pool.rejected(handle);
        }
        if (pool.hasExtraSteps) {
            pool.afterRetire(handle);
        }
        long next = SlotStates.successor(handle);
        if (!cache.pushAlone(next)) {
            cache.overflow(next);
        }
        if (!gate.isOpen()) {
            cache.shrinkTo(0);
            pool.afterFreeAtLimit();
        }
    }

    /** Returns the cached slots to the pool. Blocks allocated here stay live. Closing again does nothing. */
    @Override
    public void close() {
        if (user == null && owner == Thread.currentThread()) {
            return;
        }
        checkUser();
        user = null;
        pool.caches.close(cache);
        if (!gate.isOpen()) {
            pool.afterFreeAtLimit();
        }
    }

    private void checkUser() {
        if (user != Thread.currentThread()) {
            throw misuse();
        }
    }

    private RuntimeException misuse() {
        String subject = "This local cache of pool '" + pool.name() + "'";
        return owner == Thread.currentThread()
                ? new IllegalStateException(subject + " is closed")
                : new WrongThreadException(subject + " belongs to " + owner + ", not " + Thread.currentThread());
    }
}
