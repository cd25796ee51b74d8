package io.slabpool.spring.caching;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Scheduler;
import io.slabpool.VariablePool;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.ehcache.config.builders.CacheConfigurationBuilder;
import org.ehcache.config.builders.CacheManagerBuilder;
import org.ehcache.config.builders.ExpiryPolicyBuilder;
import org.ehcache.config.builders.ResourcePoolsBuilder;
import org.ehcache.config.units.MemoryUnit;

/** The caches of the benchmark. The peers are called through their own APIs, and are told the type of their values. */
enum Contender {
    SLABPOOL {
        @Override
        <V> Subject<V> open(Class<V> type, long bytes, Duration timeToIdle) {
            PoolCache cache = new PoolCacheManager(
                            VariablePool.builder("values").maxSize(bytes).build(),
                            new CachingProperties("values", null, timeToIdle, null, Map.of()),
                            List.of(),
                            new JavaSerializer(type.getClassLoader()),
                            System::nanoTime)
                    .getCache("values");
            return new Subject<>(key -> cache.get(key, type), cache::put);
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
            return new Subject<>(cache::get, cache::put);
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
            return new Subject<>(cache::getIfPresent, cache::put);
        }
    };

    record Subject<V>(Function<Long, V> reader, BiConsumer<Long, V> writer) {
        V get(long key) {
            return reader.apply(key);
        }

        void put(long key, V value) {
            writer.accept(key, value);
        }
    }

    /** @param timeToIdle zero for no expiry */
    abstract <V> Subject<V> open(Class<V> type, long bytes, Duration timeToIdle);
}
