package io.slabpool.spring.caching;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.slabpool.Store;
import io.slabpool.StoreStats;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.serializer.support.SerializationFailedException;

/** Spring's cache contract on a {@link Store}. Whoever loads a value gets that very object, and everyone else a copy. */
final class PoolCache implements Cache {

    final Store store;
    final Loads loads;

    private final String name;
    private final Keys keys = new Keys();
    private final Codec codec;
    private final WriteFailures failures;
    private final Object nativeCache;

    /** Calls that were served by another's load, which the store knows nothing of. */
    private final LongAdder joined = new LongAdder();

    private final LongAdder puts = new LongAdder();

    PoolCache(String name, Store.Builder store, CacheValueSerializer serializer, WriteFailures failures) {
        this.name = name;
        this.store = store.keyTracker(keys).build();
        this.loads = new Loads(this.store);
        this.codec = new Codec(name, serializer);
        this.failures = failures;
        this.nativeCache = Library.CAFFEINE.isPresent() ? CaffeineView.of(this) : this.store;
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public Object getNativeCache() {
        return nativeCache;
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        try (Key found = keys.find(key)) {
            return wrap(found, store.get(found.bytes));
        }
    }

    @Override
    public <T> @Nullable T get(Object key, @Nullable Class<T> type) {
        ValueWrapper wrapper = get(key);
        Object value = wrapper == null ? null : wrapper.get();
        if (value != null && type != null && !type.isInstance(value)) {
            throw new IllegalStateException("Cache '" + name + "' holds a value of type "
                    + value.getClass().getTypeName() + " where " + type.getTypeName() + " is required");
        }
        return cast(value);
    }

    @Override
    public <T> @Nullable T get(Object key, Callable<T> loader) {
        try (Key opened = keys.open(key)) {
            while (true) {
                Load other = loads.find(opened);
                byte[] bytes = other == null ? store.get(opened.bytes) : await(other, key, loader);
                if (bytes == null && other == null) {
                    Load load = new Load(opened);
                    try {
                        if (loads.claim(load) && (bytes = storedSinceMiss(load)) == null) {
                            return run(load, key, loader);
                        }
                    } finally {
                        load.abandoned = true;
                    }
                }
                if (bytes != null) {
                    return cast(decode(opened, bytes));
                }
            }
        }
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        try (Key found = keys.find(key)) {
            Load load = loads.find(found);
            if (load != null) {
                joined.increment();
                return load.outcome.handle(
                        (shared, _) -> shared == null ? null : new SimpleValueWrapper(copyOf(shared)));
            }
            ValueWrapper value = wrap(found, store.get(found.bytes));
            return value == null ? null : completedFuture(value);
        } catch (SerializationFailedException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        try (Key opened = keys.open(key)) {
            while (true) {
                Load other = loads.find(opened);
                if (other != null) {
                    joined.increment();
                    return other.outcome.thenCompose(
                            shared -> shared == null ? retrieve(key, loader) : completedFuture(cast(copyOf(shared))));
                }
                byte[] bytes = store.get(opened.bytes);
                if (bytes == null) {
                    Load load = new Load(opened);
                    boolean started = false;
                    try {
                        if (loads.claim(load) && (bytes = storedSinceMiss(load)) == null) {
                            CompletableFuture<T> result = start(load, key, loader);
                            started = true;
                            return result;
                        }
                    } finally {
                        load.abandoned = !started;
                    }
                }
                if (bytes != null) {
                    return decodeAsync(opened, bytes);
                }
            }
        }
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        try (Key opened = keys.open(key)) {
            loads.cancel(opened);
            boolean written = false;
            try {
                written = store.put(opened.bytes, codec.encode(value));
            } catch (SerializationFailedException e) {
                failures.inPut(e);
            } finally {
                if (written) {
                    puts.increment();
                } else {
                    store.remove(opened.bytes); // the older value is out of date
                }
            }
        }
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        try (Key opened = keys.open(key)) {
            Load load = loads.find(opened);
            byte[] bytes = load == null || load.isRunByCaller() ? null : awaitQuietly(load);
            bytes = bytes != null ? bytes : store.get(opened.bytes);
            bytes = bytes != null ? bytes : store.putIfAbsent(opened.bytes, codec.encode(value));
            if (bytes == null) {
                loads.cancel(opened);
                puts.increment();
            }
            return wrap(opened, bytes);
        }
    }

    @Override
    public void evict(Object key) {
        evictIfPresent(key);
    }

    @Override
    public boolean evictIfPresent(Object key) {
        try (Key found = keys.find(key)) {
            boolean loading = loads.cancel(found);
            return store.remove(found.bytes) || loading;
        }
    }

    @Override
    public void clear() {
        invalidate();
    }

    @Override
    public boolean invalidate() {
        boolean hadEntries = loads.cancelAll() || store.keys().iterator().hasNext();
        store.clear();
        return hadEntries;
    }

    /** Reads a value without that counting as a use. */
    @Nullable
    ValueWrapper peek(Object key) {
        try (Key found = keys.find(key)) {
            return wrap(found, store.peek(found.bytes));
        }
    }

    Stream<Object> keys() {
        return StreamSupport.stream(store.keys().spliterator(), false).mapMulti((bytes, objects) -> {
            Object key = keys.objectOf(bytes);
            if (key != null) {
                objects.accept(key);
            }
        });
    }

    long hits(StoreStats stats) {
        return stats.hits() + joined.sum();
    }

    long puts() {
        return puts.sum() + loads.successes.sum();
    }

    /** Another load may have ended between the miss and the claim. If so, this ends the claim and returns its value. */
    private byte @Nullable [] storedSinceMiss(Load load) {
        byte[] bytes = store.peek(load.key.bytes);
        if (bytes != null) {
            loads.end(load, bytes.clone());
        }
        return bytes;
    }

    private <T> @Nullable T run(Load load, Object key, Callable<T> loader) {
        load.loader = Thread.currentThread();
        T value;
        try {
            value = loader.call();
        } catch (Exception e) {
            if (e instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            loads.fail(load, isThreadsOwn(e) ? null : e);
            throw new ValueRetrievalException(key, loader, e);
        } catch (Throwable e) {
            loads.fail(load, null);
            throw e;
        }
        finish(load, key, value);
        return value;
    }

    /** Spring wraps whatever a method throws, errors included. */
    private static boolean isThreadsOwn(Exception failure) {
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        return cause instanceof InterruptedException
                || cause instanceof StackOverflowError
                || Thread.currentThread().isInterrupted();
    }

    private <T> CompletableFuture<T> start(Load load, Object key, Supplier<CompletableFuture<T>> loader) {
        try {
            return loader.get()
                    .whenComplete((value, failure) -> {
                        if (failure == null) {
                            finish(load, key, value);
                        } else {
                            loads.fail(load, failure);
                        }
                    })
                    .copy(); // cancelling the stage above would skip its action, and leave the load open for good
        } catch (Throwable e) {
            loads.fail(load, e);
            throw e;
        }
    }

    private void finish(Load load, Object key, @Nullable Object value) {
        try {
            byte[] bytes = codec.encode(value);
            // The caller gets its array back, and may change it while those who waited are still copying.
            loads.succeed(load, value instanceof byte[] ? bytes.clone() : bytes);
        } catch (SerializationFailedException e) {
            loads.fail(load, e);
            failures.inLoad(e, this, key);
        } finally {
            load.abandoned = true;
            loads.end(load, null); // if an error has left it open
        }
    }

    /** Returns a copy of the load's bytes, or null if the caller should try again. */
    private byte @Nullable [] await(Load load, Object key, Callable<?> loader) {
        if (load.isRunByCaller()) {
            throw new IllegalStateException(
                    "The loader of key '" + key + "' in cache '" + name + "' asks for that same key");
        }
        try {
            return joined(load.await());
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new ValueRetrievalException(key, loader, e);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof SerializationFailedException unserializable
                    ? unserializable
                    : new ValueRetrievalException(key, loader, e.getCause());
        }
    }

    private byte @Nullable [] awaitQuietly(Load load) {
        try {
            return joined(load.await());
        } catch (InterruptedException _) {
            Thread.currentThread().interrupt();
            return null;
        } catch (ExecutionException _) {
            return null;
        }
    }

    private byte @Nullable [] joined(byte @Nullable [] shared) {
        if (shared == null) {
            return null;
        }
        joined.increment();
        return shared.clone();
    }

    private @Nullable Object copyOf(byte[] shared) {
        return codec.decode(shared.clone());
    }

    private @Nullable ValueWrapper wrap(Key key, byte @Nullable [] bytes) {
        return bytes == null ? null : new SimpleValueWrapper(decode(key, bytes));
    }

    private <T> CompletableFuture<T> decodeAsync(Key key, byte[] bytes) {
        try {
            return completedFuture(cast(decode(key, bytes)));
        } catch (SerializationFailedException e) {
            return CompletableFuture.failedFuture(e);
        }
    }

    private @Nullable Object decode(Key key, byte[] bytes) {
        try {
            return codec.decode(bytes);
        } catch (SerializationFailedException e) {
            store.remove(key.bytes); // or every later call would fail as well
            throw e;
        }
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals", "NullAway"}) // as loose as Spring's contract
    private static <T> T cast(@Nullable Object value) {
        return (T) value;
    }
}
