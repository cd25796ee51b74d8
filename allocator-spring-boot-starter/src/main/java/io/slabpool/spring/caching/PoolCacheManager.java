package io.slabpool.spring.caching;

import io.slabpool.VariablePool;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.CacheManager;

/** The caches of one pool. This class loads without Caffeine. */
final class PoolCacheManager implements CacheManager, AutoCloseable {

    private final Room room;
    private final CachingProperties properties;
    private final CacheValueSerializer serializer;
    private final LongSupplier clock;
    private final boolean createsOnFirstUse;

    // Both change only under this object's lock.
    private final Map<String, PoolCache> caches = new ConcurrentHashMap<>();
    private final List<Consumer<PoolCache>> observers = new ArrayList<>();

    /** @param names the only caches that there are to be; if empty, any may be asked for */
    PoolCacheManager(
            VariablePool pool,
            CachingProperties properties,
            Collection<String> names,
            CacheValueSerializer serializer,
            LongSupplier clock) {
        this.room = new Room(pool);
        this.properties = properties;
        this.serializer = serializer;
        this.clock = clock;
        this.createsOnFirstUse = names.isEmpty();
        names.forEach(this::create);
    }

    @Override
    public @Nullable PoolCache getCache(String name) {
        PoolCache cache = caches.get(name);
        return cache == null && createsOnFirstUse ? create(name) : cache;
    }

    @Override
    public Collection<String> getCacheNames() {
        return caches.keySet().stream().sorted().toList();
    }

    /** Frees every value. The caches go on working, and cache nothing. */
    @Override
    public void close() {
        room.close();
    }

    String poolName() {
        return room.poolName();
    }

    /** Shows the observer each cache once: those that exist now, and the others as they are created. */
    synchronized void observe(Consumer<PoolCache> observer) {
        observers.add(observer);
        caches.values().forEach(observer);
    }

    private synchronized PoolCache create(String name) {
        PoolCache cache = caches.get(name);
        if (cache == null) {
            cache = new PoolCache(name, new Store(room, properties.limitsOf(name), clock), serializer);
            room.add(cache.store());
            caches.put(name, cache);
            for (Consumer<PoolCache> observer : observers) {
                observer.accept(cache);
            }
        }
        return cache;
    }
}
