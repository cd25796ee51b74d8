package io.slabpool.spring.caching;

import io.slabpool.Movable;
import io.slabpool.PoolExhaustedException;
import io.slabpool.PoolStats;
import io.slabpool.VariablePool;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Shares one pool among the caches, by giving them all one ceiling that Caffeine then evicts down to. Caches below the
 * ceiling keep what they have, and those at it split the rest evenly:
 *
 * <pre>sum of min(held by a cache, ceiling) = 89% of the pool - what its other users hold</pre>
 *
 * The ceiling is worked out afresh whenever a 64th of the pool has been written. The rest of the pool takes up
 * that lag, the values on their way in, and the vacant slots that compaction has yet to close.
 */
final class Room {

    /** What a value without bytes counts for, so that they too are bounded: about what an entry takes on the heap. */
    private static final int EMPTY_WEIGHT = 256;

    /** Just short of the 90% at which the stock alert calls a pool nearly full. */
    private static final int PERCENT_FILLED = 89;

    private static final int MOST_EVICTION_ROUNDS = 4;

    private final VariablePool pool;
    private final long budget;
    private final long step;
    private final long largestValue;
    private final long alignment;

    private final List<Store> stores = new CopyOnWriteArrayList<>();
    private final AtomicLong writtenSinceSharing = new AtomicLong();
    private final ReentrantLock lock = new ReentrantLock();
    private volatile boolean closed;

    Room(VariablePool pool) {
        PoolStats stats = pool.stats();
        this.pool = pool;
        this.budget = stats.maxBytes() / 100 * PERCENT_FILLED;
        this.step = stats.maxBytes() / 64;
        this.largestValue = Math.min(stats.maxBytes() / 4, Integer.MAX_VALUE);
        this.alignment = stats.alignment();
    }

    String poolName() {
        return pool.name();
    }

    long budget() {
        return budget;
    }

    long largestValue() {
        return largestValue;
    }

    boolean isClosed() {
        return closed;
    }

    void add(Store store) {
        stores.add(store);
    }

    /** Returns a size as the pool rounds it: to 16 bytes, and above 64 to one of four steps in each doubling. */
    long weightOf(int size) {
        long unit = Math.max(Math.max(Long.highestOneBit(size) / 4, 16), alignment);
        return size == 0 ? EMPTY_WEIGHT : (size + unit - 1) & -unit;
    }

    /** Copies a value into the pool, evicting others if need be. Returns null if that does not make room. */
    @Nullable
    Movable allocate(Store store, byte[] bytes, long weight) {
        if (weight > store.limit()) {
            lock.lock(); // the pool's other users may have left since
            shareAndUnlock();
            if (weight > store.limit()) {
                return null;
            }
        } else if (writtenSinceSharing.addAndGet(weight) >= step && lock.tryLock()) {
            shareAndUnlock();
        }
        Movable block = tryAllocate(bytes);
        return block != null ? block : evictFor(bytes, weight);
    }

    /** Frees every value, and refuses those that come later. */
    void close() {
        closed = true;
        stores.forEach(Store::clear);
    }

    private @Nullable Movable evictFor(byte[] bytes, long weight) {
        boolean waited = lock.isLocked();
        lock.lock();
        try {
            Movable block = waited ? tryAllocate(bytes) : null;
            for (int round = 0; block == null && round < MOST_EVICTION_ROUNDS && held() > 0; round++) {
                stores.forEach(Store::settle);
                long target = Math.min(available(), held()) - weight - (step << round);
                long ceiling = ceilingFor(target);
                stores.forEach(store -> store.limitTo(ceiling, 0));
                block = tryAllocate(bytes);
                stores.forEach(store -> store.limitTo(ceiling + weight, 0)); // or the value would evict as much again
                writtenSinceSharing.set(0);
            }
            return block;
        } finally {
            lock.unlock();
        }
    }

    private @Nullable Movable tryAllocate(byte[] bytes) {
        try {
            return pool.movable(bytes);
        } catch (PoolExhaustedException full) {
            return null;
        }
    }

    private void shareAndUnlock() {
        try {
            writtenSinceSharing.set(0);
            long ceiling = ceilingFor(available());
            stores.forEach(store -> store.limitTo(ceiling, step / stores.size()));
        } finally {
            lock.unlock();
        }
    }

    private long held() {
        return stores.stream().mapToLong(Store::held).sum();
    }

    private long available() {
        long heldBefore = held();
        long used = pool.stats().usedBytes();
        // What the caches take or free during the reading must not be put down to others.
        return budget - Math.max(used - Math.max(heldBefore, held()), 0);
    }

    private long ceilingFor(long total) {
        long[] held = stores.stream().mapToLong(Store::held).toArray();
        Arrays.sort(held);
        long left = Math.max(total, 0);
        int sharers = held.length;
        for (int i = 0; sharers > 1 && held[i] < left / sharers; i++) {
            left -= held[i];
            sharers--;
        }
        return left / sharers;
    }
}
