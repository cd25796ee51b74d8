package io.slabpool.spring.caching;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Scheduler;
import io.slabpool.VariablePool;
import java.time.Duration;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.config.builders.CacheManagerBuilder;
import org.ehcache.config.builders.ExpiryPolicyBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.config.units.MemoryUnit;
import org.springframework.cache.Cache;

/** The caches of the benchmark. The peers are called through their own APIs, and are told the type of their values. */
enum Contender {
    SLABPOOL {
        @Override
        <V> Subject<V> open(Class<V> type, long bytes, Duration timeToIdle) {
            return inPool(type, bytes, Caches.expiring(null, timeToIdle));
        }
    },
    EHCACHE {
        @Override
        <V> Subject<V> open(Class<V> type, long bytes, Duration timeToIdle) {
            var settings = CacheConfigurationBuilder.newCacheConfigurationBuilder(
                    Long.class,
                    type,
                    ResourcePoolsBuilder.newResourcePoolsBuilder().offheap(bytes, MemoryUnit.B));
            if (timeToIdle.isPositive()) {
                settings = settings.withExpiry(ExpiryPolicyBuilder.timeToIdleExpiration(timeToIdle));
            }
            var cache = CacheManagerBuilder.newCacheManagerBuilder().build(true).createCache("values", settings);
            return new Subject<>(cache::get, cache::put, cache::clear);
        }
    },
    CAFFEINE {
        @Override
        <V> Subject<V> open(Class<V> type, long bytes, Duration timeToIdle) {
            Caffeine<Long, V> settings = Caffeine.newBuilder()
                    .maximumWeight(bytes)
                    .weigher((Long _, V value) -> value instanceof byte[] array ? array.length : 1024);
            if (timeToIdle.isPositive()) {
                settings.expireAfterAccess(timeToIdle).scheduler(Scheduler.systemScheduler());
            }
            var cache = settings.build();
            return new Subject<>(cache::getIfPresent, cache::put, cache::invalidateAll);
        }
    };

    record Subject<V>(Function<Long, V> reader, BiConsumer<Long, V> writer, Runnable clear) {
        V get(long key) {
            return reader.apply(key);
        }

        void put(long key, V value) {
            writer.accept(key, value);
        }
    }

    static <V> Subject<V> inPool(Class<V> type, long bytes, CacheSettings settings) {
        VariablePool pool = VariablePool.builder("values").maxSize(bytes).build();
        Cache cache = Caches.managerOf(pool, _ -> settings, System::nanoTime).getCache("values");
        return new Subject<>(key -> cache.get(key, type), cache::put, cache::clear);
    }

    /** @param timeToIdle zero for no expiry */
    abstract <V> Subject<V> open(Class<V> type, long bytes, Duration timeToIdle);
}
