package io.slabpool.spring.caching;

import io.slabpool.Store;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * The loads in progress in one cache, at most one for a key. A loader runs under no lock, so it may use any cache, and no
 * write waits for it. A write or a removal cancels the key's load first, which keeps that load's older value out.
 */
final class Loads {

    final LongAdder successes = new LongAdder();
    final LongAdder failures = new LongAdder();
    final LongAdder nanos = new LongAdder();

    private final Map<Key, Load> byKey = new ConcurrentHashMap<>();
    private final Store store;

    Loads(Store store) {
        this.store = store;
    }

    @Nullable
    Load find(Key key) {
        Load load = byKey.get(key);
        if (load != null && load.abandoned) {
            end(load, null);
            return null;
        }
        return load;
    }

    /** Returns false if the key has a load already. Otherwise the caller must end this one. */
    boolean claim(Load load) {
        load.key.share();
        if (byKey.putIfAbsent(load.key, load) == null) {
            return true;
        }
        load.key.close();
        return false;
    }

    /** Stores the value, unless that is out of date. */
    void succeed(Load load, byte[] value) {
        synchronized (load) {
            if (!load.cancelled) {
                store.putIfAbsent(load.key.bytes, value);
            }
        }
        end(load, value);
        count(load, successes);
    }

    /** @param failure null if it was the loading thread's own, and no reason for others to fail */
    void fail(Load load, @Nullable Throwable failure) {
        forget(load);
        if (failure == null) {
            load.outcome.complete(null);
        } else {
            load.outcome.completeExceptionally(failure);
        }
        count(load, failures);
    }

    /** Ends a load without storing anything. */
    void end(Load load, byte @Nullable [] value) {
        forget(load);
        load.outcome.complete(value);
    }

    /** Returns whether the key had a load. */
    boolean cancel(Key key) {
        Load load = byKey.get(key);
        if (load != null) {
            forget(load);
        }
        return load != null;
    }

    /** Returns whether there were any. */
    boolean cancelAll() {
        boolean any = !byKey.isEmpty();
        byKey.values().forEach(this::forget);
        return any;
    }

    private void forget(Load load) {
        synchronized (load) {
            load.cancelled = true;
        }
        if (byKey.remove(load.key, load)) {
            load.key.close();
        }
    }

    private void count(Load load, LongAdder ends) {
        ends.increment();
        nanos.add(System.nanoTime() - load.start);
    }
}
