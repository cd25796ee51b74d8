package io.slabpool.spring.caching;

import io.slabpool.VariablePool;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongSupplier;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;

/** Builds caches without a context. */
final class Caches {

    private Caches() {}

    static PoolCacheManager managerOf(VariablePool pool, Function<String, CacheSettings> settings, LongSupplier clock) {
        WriteFailures failures = new WriteFailures(SimpleCacheErrorHandler::new);
        return new PoolCacheManager(
                new CacheFactory(pool, settings, null, Caches.class.getClassLoader(), failures, clock), List.of());
    }

    static CacheSettings expiring(Duration timeToLive, Duration timeToIdle) {
        return new CacheSettings(timeToLive, timeToIdle, null, null, null, null);
    }

    static CacheSettings ofBytes(long maxSize) {
        return new CacheSettings(null, null, maxSize + "B", null, null, null);
    }

    static CacheSettings ofEntries(long maxEntries) {
        return new CacheSettings(null, null, null, maxEntries, null, null);
    }

    static CacheSettings withFory() {
        return new CacheSettings(null, null, null, null, CacheSettings.Serializer.FORY, null);
    }
}
