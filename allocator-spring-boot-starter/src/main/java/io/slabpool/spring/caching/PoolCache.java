package io.slabpool.spring.caching;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.slabpool.Store;
import io.slabpool.StoreStats;
import io.slabpool.spring.usage.AdapterUsage.SpringCache;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.core.serializer.support.SerializationFailedException;

/** Spring's cache contract on a {@link Store}. */
final class PoolCache implements Cache {

    final Store store;
    final Keys keys;
    final Loads loads;

    private final String name;
    private final Codec codec;
    private final WriteFailures failures;
    private final Object nativeCache;
    private final ReadThrough readThrough;
    private final LongAdder puts = new LongAdder();

    PoolCache(
            String name,
            Store.Builder store,
            CacheValueSerializer serializer,
            WriteFailures failures,
            HeapAllowance heap) {
        this.name = name;
        this.keys = new Keys(heap);
        this.store = store.name(name).keyTracker(keys).build();
        this.loads = new Loads(this.store);
        this.codec = new Codec(name, serializer);
        this.failures = failures;
        this.readThrough = new ReadThrough(this, codec, failures);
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
            return readThrough.get(opened, key, loader);
        }
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        try (Key found = keys.find(key)) {
            Load load = loads.find(found);
            if (load != null) {
                return readThrough.join(load);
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
            return readThrough.retrieve(opened, key, loader);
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
                loads.cancel(opened); // one that has begun meanwhile, which later callers must not join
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
            byte[] bytes = store.get(opened.bytes);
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
        return stats.hits() + readThrough.joined.sum();
    }

    SpringCache describe() {
        return new SpringCache(name, store.stats(), readThrough.joined.sum());
    }

    long puts() {
        return puts.sum() + loads.successes.sum();
    }

    private @Nullable ValueWrapper wrap(Key key, byte @Nullable [] bytes) {
        return bytes == null ? null : new SimpleValueWrapper(decode(key, bytes));
    }

    @Nullable
    Object decode(Key key, byte[] bytes) {
        try {
            return codec.decode(bytes);
        } catch (SerializationFailedException e) {
            store.remove(key.bytes); // or every later call would fail as well
            throw e;
        }
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals", "NullAway"}) // as loose as Spring's contract
    static <T> T cast(@Nullable Object value) {
        return (T) value;
    }
}
