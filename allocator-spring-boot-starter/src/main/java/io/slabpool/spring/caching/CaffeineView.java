package io.slabpool.spring.caching;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Policy;
import com.github.benmanes.caffeine.cache.stats.CacheStats;
import io.slabpool.StoreStats;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueRetrievalException;
import org.springframework.cache.support.NullValue;

/** A cache in a pool, for code that casts {@code getNativeCache()} to Caffeine's. It has no policy to inspect or change. */
final class CaffeineView implements Cache<Object, Object> {

    private final PoolCache cache;
    private final MapView map;

    private CaffeineView(PoolCache cache) {
        this.cache = cache;
        this.map = new MapView(cache);
    }

    /** Returns an {@code Object}, so that the caller can be loaded without Caffeine. */
    static Object of(PoolCache cache) {
        return new CaffeineView(cache);
    }

    @Override
    public @Nullable Object getIfPresent(Object key) {
        return MapView.unwrap(cache.get(key));
    }

    @Override
    public Object get(Object key, Function<? super Object, ?> loader) {
        try {
            return requireNonNullElse(cache.get(key, () -> loader.apply(key)), NullValue.INSTANCE);
        } catch (ValueRetrievalException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : e;
        }
    }

    @Override
    public Map<Object, Object> getAllPresent(Iterable<?> keys) {
        return getAll(keys, _ -> Map.of());
    }

    @Override
    public Map<Object, Object> getAll(Iterable<?> keys, Function<? super Set<?>, ? extends Map<?, ?>> loader) {
        Map<Object, Object> found = new LinkedHashMap<>();
        Set<Object> missing = new LinkedHashSet<>();
        for (Object key : keys) {
            Object value = getIfPresent(key);
            if (value == null) {
                missing.add(key);
            } else {
                found.put(key, value);
            }
        }
        Map<?, ?> loaded = missing.isEmpty() ? Map.of() : loader.apply(missing);
        putAll(loaded);
        missing.stream().filter(loaded::containsKey).forEach(key -> found.put(key, requireNonNull(loaded.get(key))));
        return Collections.unmodifiableMap(found);
    }

    @Override
    public void put(Object key, Object value) {
        cache.put(key, value);
    }

    @Override
    public void putAll(Map<?, ?> entries) {
        entries.forEach(cache::put);
    }

    @Override
    public void invalidate(Object key) {
        cache.evict(key);
    }

    @Override
    public void invalidateAll(Iterable<?> keys) {
        keys.forEach(cache::evict);
    }

    @Override
    public void invalidateAll() {
        cache.clear();
    }

    @Override
    public long estimatedSize() {
        return cache.store.stats().entries();
    }

    @Override
    public CacheStats stats() {
        StoreStats stats = cache.store.stats();
        return CacheStats.of(
                cache.hits(stats),
                stats.misses(),
                cache.loads.successes.sum(),
                cache.loads.failures.sum(),
                cache.loads.nanos.sum(),
                stats.evictions() + stats.expirations(),
                stats.evictedBytes());
    }

    @Override
    public ConcurrentMap<Object, Object> asMap() {
        return map;
    }

    @Override
    public void cleanUp() {
        cache.store.cleanUp();
    }

    @Override
    public Policy<Object, Object> policy() {
        return new Policy<>() {
            @Override
            public boolean isRecordingStats() {
                return true;
            }

            @Override
            public @Nullable Object getIfPresentQuietly(Object key) {
                return map.get(key);
            }

            @Override
            public Map<Object, CompletableFuture<Object>> refreshes() {
                return Map.of();
            }

            @Override
            public Optional<Eviction<Object, Object>> eviction() {
                return Optional.empty();
            }

            @Override
            public Optional<FixedExpiration<Object, Object>> expireAfterAccess() {
                return Optional.empty();
            }

            @Override
            public Optional<FixedExpiration<Object, Object>> expireAfterWrite() {
                return Optional.empty();
            }

            @Override
            public Optional<VarExpiration<Object, Object>> expireVariably() {
                return Optional.empty();
            }

            @Override
            public Optional<FixedRefresh<Object, Object>> refreshAfterWrite() {
                return Optional.empty();
            }
        };
    }
}
