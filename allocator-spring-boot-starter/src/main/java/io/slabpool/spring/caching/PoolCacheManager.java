package io.slabpool.spring.caching;

import io.slabpool.spring.usage.AdapterUsage;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.NoOpCache;

/** The caches of one pool. */
final class PoolCacheManager implements CacheManager, AdapterUsage, AutoCloseable {

    final CacheFactory factory;

    private final boolean createsOnFirstUse;

    // These change only under this object's lock.
    private final Map<String, Cache> caches = new ConcurrentHashMap<>();
    private final List<Consumer<Cache>> observers = new ArrayList<>();
    private boolean closed;

    /** @param names the only caches that there are to be; if empty, any may be asked for */
    PoolCacheManager(CacheFactory factory, Collection<String> names) {
        this.factory = factory;
        this.createsOnFirstUse = names.isEmpty();
        names.forEach(this::create);
    }

    @Override
    public @Nullable Cache getCache(String name) {
        Cache cache = caches.get(name);
        return cache == null && createsOnFirstUse ? create(name) : cache;
    }

    @Override
    public Collection<String> getCacheNames() {
        return caches.keySet().stream().sorted().toList();
    }

    @Override
    public List<SpringCache> cachesIn(String pool) {
        if (!pool.equals(factory.poolName())) {
            return List.of();
        }
        return caches.values().stream()
                .filter(PoolCache.class::isInstance)
                .map(cache -> ((PoolCache) cache).describe())
                .toList();
    }

    /** Frees every entry. The caches in the pool go on working, and cache nothing. */
    @Override
    public synchronized void close() {
        closed = true;
        for (Cache cache : caches.values()) {
            if (cache instanceof PoolCache inPool) {
                inPool.store.close();
            }
            cache.clear();
        }
    }

    /** Shows the observer each cache once: those that exist now, and the others as they are created. */
    synchronized void observe(Consumer<Cache> observer) {
        observers.add(observer);
        caches.values().forEach(observer);
    }

    private synchronized Cache create(String name) {
        Cache cache = caches.get(name);
        if (cache != null) {
            return cache;
        }
        if (closed) {
            return new NoOpCache(name);
        }
        cache = factory.create(name);
        caches.put(name, cache);
        for (Consumer<Cache> observer : observers) {
            observer.accept(cache);
        }
        return cache;
    }
}
