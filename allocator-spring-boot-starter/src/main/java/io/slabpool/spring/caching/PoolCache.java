package io.slabpool.spring.caching;

import static java.util.concurrent.CompletableFuture.completedFuture;

import io.slabpool.spring.caching.Codec.Encoded;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.core.serializer.support.SerializationFailedException;

/** Spring's cache contract on a {@link Store}. Whoever loads a value gets that very object, and everyone else a copy. */
final class PoolCache implements Cache {

    private final String name;
    private final Store store;
    private final Codec codec;

    PoolCache(String name, Store store, CacheValueSerializer serializer) {
        this.name = name;
        this.store = store;
        this.codec = new Codec(name, serializer);
    }

    Store store() {
        return store;
    }

    @Override
    public String getName() {
        return name;
    }

    @Override
    public Object getNativeCache() {
        return store.values;
    }

    @Override
    public @Nullable ValueWrapper get(Object key) {
        StoredValue stored = store.values.getIfPresent(key);
        while (stored != null) {
            ValueWrapper value = read(key, stored);
            if (value != null) {
                return value;
            }
            StoredValue successor = store.values.policy().getIfPresentQuietly(key);
            stored = stored.equals(successor) ? null : successor;
        }
        return null;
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
        Load load = new Load();
        ValueWrapper present = awaitOrClaim(key, load);
        if (present != null) {
            return cast(present.get());
        }
        load.runByCaller();
        T value;
        try {
            value = loader.call();
        } catch (Exception e) {
            load.fail(e);
            if (e instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            throw new ValueRetrievalException(key, loader, e);
        } catch (Throwable e) {
            load.fail(e);
            throw e;
        }
        finish(load, value);
        return value;
    }

    @Override
    public @Nullable CompletableFuture<?> retrieve(Object key) {
        CompletableFuture<Encoded> loading = Load.outcome(store.entries.asMap().get(key));
        try {
            ValueWrapper value = get(key);
            if (value != null) {
                return completedFuture(value);
            }
        } catch (SerializationFailedException e) {
            return CompletableFuture.failedFuture(e);
        }
        return loading == null ? null : loading.handle((shared, _) -> copyOf(shared));
    }

    @Override
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
        Load load = new Load();
        while (true) {
            CompletableFuture<StoredValue> entry = claim(key, load);
            if (entry == null) {
                return start(load, loader);
            }
            CompletableFuture<Encoded> loading = Load.outcome(entry);
            if (loading != null) {
                return loading.thenApply(shared -> cast(codec.decode(shared.copy())));
            }
            try {
                ValueWrapper value = readOrDrop(key, entry);
                if (value != null) {
                    return completedFuture(cast(value.get()));
                }
            } catch (SerializationFailedException e) {
                return CompletableFuture.failedFuture(e);
            }
        }
    }

    @Override
    public void put(Object key, @Nullable Object value) {
        try {
            store.put(key, codec.encode(value));
        } catch (SerializationFailedException e) {
            evict(key); // the older value is out of date
            throw e;
        }
    }

    @Override
    public @Nullable ValueWrapper putIfAbsent(Object key, @Nullable Object value) {
        Load load = new Load();
        ValueWrapper present = awaitOrClaim(key, load);
        if (present == null) {
            finish(load, value);
        }
        return present;
    }

    @Override
    public void evict(Object key) {
        store.values.invalidate(key);
    }

    @Override
    public boolean evictIfPresent(Object key) {
        return store.entries.asMap().remove(key) != null;
    }

    @Override
    public void clear() {
        store.clear();
    }

    @Override
    public boolean invalidate() {
        boolean hadEntries = store.entries.asMap().keySet().iterator().hasNext();
        clear();
        return hadEntries;
    }

    /** Returns the key's entry, or null if it had none and now has {@code load}, which the caller must then end. */
    @SuppressWarnings("ReferenceEquality")
    private @Nullable CompletableFuture<StoredValue> claim(Object key, Load load) {
        CompletableFuture<StoredValue> entry = store.entries.get(key, (_, _) -> load);
        return entry == load ? null : entry;
    }

    /** Returns the key's value once any load of it has ended, or null if it has none and {@code load} has its place. */
    private @Nullable ValueWrapper awaitOrClaim(Object key, Load load) {
        while (true) {
            CompletableFuture<StoredValue> entry = claim(key, load);
            if (entry == null) {
                return null;
            }
            if (Load.isRunByCaller(entry)) {
                throw new IllegalStateException(
                        "The loader of key '" + key + "' in cache '" + name + "' asks for that same key");
            }
            CompletableFuture<Encoded> loading = Load.outcome(entry);
            ValueWrapper value = loading != null ? await(loading) : readOrDrop(key, entry);
            if (value != null) {
                return value;
            }
        }
    }

    private <T> CompletableFuture<T> start(Load load, Supplier<CompletableFuture<T>> loader) {
        try {
            return loader.get()
                    .whenComplete((value, failure) -> {
                        if (failure == null) {
                            finish(load, value);
                        } else {
                            load.fail(failure);
                        }
                    })
                    .copy(); // cancelling the stage above would skip its action, and leave the load open for good
        } catch (Throwable e) {
            load.fail(e);
            throw e;
        }
    }

    private void finish(Load load, @Nullable Object value) {
        Encoded shared;
        StoredValue stored;
        try {
            Encoded encoded = codec.encode(value);
            // The caller gets its array back, and may change it while those who waited are still copying.
            shared = value instanceof byte[] ? encoded.copy() : encoded;
            stored = store.allocate(encoded);
        } catch (Throwable e) {
            load.fail(e);
            throw e;
        }
        load.succeed(shared, stored);
    }

    /** Decodes on the thread that waited, and returns null if the load has failed. */
    private @Nullable ValueWrapper await(CompletableFuture<Encoded> loading) {
        return copyOf(loading.exceptionally(_ -> null).join());
    }

    private @Nullable ValueWrapper copyOf(@Nullable Encoded shared) {
        return shared == null ? null : new SimpleValueWrapper(codec.decode(shared.copy()));
    }

    /** Reads an entry whose load is over. If its value is gone, so is the entry when this returns. */
    private @Nullable ValueWrapper readOrDrop(Object key, CompletableFuture<StoredValue> entry) {
        StoredValue stored = entry.join();
        ValueWrapper value = stored == null ? null : read(key, stored);
        if (value == null) {
            store.entries.asMap().remove(key, entry);
        }
        return value;
    }

    private @Nullable ValueWrapper read(Object key, StoredValue stored) {
        Encoded encoded = stored.read();
        try {
            return encoded == null ? null : new SimpleValueWrapper(codec.decode(encoded));
        } catch (SerializationFailedException e) {
            evict(key); // or every later call would fail as well
            throw e;
        }
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals", "NullAway"}) // as loose as Spring's contract
    private static <T> T cast(@Nullable Object value) {
        return (T) value;
    }
}
