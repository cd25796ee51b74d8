package io.slabpool.spring.caching;

import com.github.benmanes.caffeine.cache.AsyncCache;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Policy;
import com.github.benmanes.caffeine.cache.RemovalCause;
import com.github.benmanes.caffeine.cache.Scheduler;
import io.slabpool.Movable;
import io.slabpool.spring.caching.CachingProperties.Limits;
import io.slabpool.spring.caching.Codec.Encoded;
import java.util.concurrent.Executor;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The Caffeine cache behind one Spring cache, and the blocks that it owns. A block is freed by the removal listener and
 * by nobody else, whatever the reason for the removal.
 *
 * <p>Caffeine runs on the callers' threads, so that an eviction has freed its block by the time it returns. It is the
 * asynchronous kind even for blocking loads, which thereby run outside its locks: a loader may use any cache, and an
 * eviction never waits for one.
 */
final class Store {

    final AsyncCache<Object, StoredValue> entries;
    final Cache<Object, StoredValue> values;
    final LongAdder tooLarge = new LongAdder();
    final LongAdder noRoom = new LongAdder();

    private final Room room;
    private final long maxSize;
    private final Policy.Eviction<Object, StoredValue> eviction;
    private final LongAdder held = new LongAdder();
    private final LongAdder expirations = new LongAdder();

    /** Caffeine's maximum, which it would take a lock to read. Written under the room's lock. */
    private volatile long limit;

    Store(Room room, Limits limits, LongSupplier clock) {
        this.room = room;
        this.maxSize = limits.maxSize() == null
                ? room.budget()
                : Math.min(limits.maxSize().toBytes(), room.budget());
        this.limit = maxSize;
        Caffeine<Object, StoredValue> builder = Caffeine.newBuilder()
                .executor(Runnable::run)
                .scheduler(this::scheduleExpiry)
                .ticker(clock::getAsLong)
                .recordStats()
                .maximumWeight(limit)
                .weigher((Object _, StoredValue value) -> value.weight())
                .removalListener(this::removed);
        if (limits.timeToLive() != null && limits.timeToLive().isPositive()) {
            builder.expireAfterWrite(limits.timeToLive());
        }
        if (limits.timeToIdle() != null && limits.timeToIdle().isPositive()) {
            builder.expireAfterAccess(limits.timeToIdle());
        }
        this.entries = builder.buildAsync();
        this.values = entries.synchronous();
        this.eviction = values.policy().eviction().orElseThrow();
    }

    long held() {
        return held.sum();
    }

    long limit() {
        return limit;
    }

    /** Caches a value if it can. The key's older value goes in any case. */
    void put(Object key, Encoded value) {
        StoredValue stored = allocate(value);
        if (stored == null) {
            values.invalidate(key);
            return;
        }
        try {
            values.put(key, stored);
        } catch (RuntimeException | Error badKey) {
            free(stored);
            throw badKey;
        }
        if (room.isClosed()) {
            values.invalidate(key); // the close may have missed it
        }
    }

    /** Copies a value into the pool for the caller to hand to Caffeine, or returns null if it is not to be cached. */
    @Nullable
    StoredValue allocate(Encoded value) {
        if (room.isClosed()) {
            return null;
        }
        long weight = room.weightOf(value.bytes().length);
        if (weight > Math.min(maxSize, room.largestValue())) {
            tooLarge.increment();
            return null;
        }
        Movable block = room.allocate(this, value.bytes(), weight);
        if (block == null) {
            noRoom.increment();
            return null;
        }
        held.add(weight);
        return new StoredValue(value.format(), block, (int) weight);
    }

    /** Evicts down to a ceiling. A new maximum makes Caffeine forget its tuning, so a slight rise is not passed on. */
    void limitTo(long ceiling, long tolerance) {
        long next = Math.min(ceiling, maxSize);
        if (next != limit && (next < limit || next > limit + tolerance || next == maxSize)) {
            limit = next;
            eviction.setMaximum(next);
        }
    }

    /** Does the evictions that are due. Caffeine expires a thousand entries at a time, and would then rest a second. */
    void settle() {
        long before;
        do {
            before = expirations.sum();
            values.cleanUp();
        } while (expirations.sum() > before);
    }

    void clear() {
        values.invalidateAll();
    }

    private Future<?> scheduleExpiry(Executor callersThread, Runnable task, long delay, TimeUnit unit) {
        Runnable expiry = () -> {
            task.run();
            settle();
        };
        return Scheduler.systemScheduler().schedule(ForkJoinPool.commonPool(), expiry, delay, unit);
    }

    private void removed(@Nullable Object key, @Nullable StoredValue value, RemovalCause cause) {
        if (value != null) {
            free(value);
        }
        if (cause == RemovalCause.EXPIRED) {
            expirations.increment();
        }
    }

    private void free(StoredValue value) {
        value.block().close();
        held.add(-value.weight());
    }
}
