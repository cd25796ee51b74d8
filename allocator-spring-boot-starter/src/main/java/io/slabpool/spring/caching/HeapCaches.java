package io.slabpool.spring.caching;

import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Scheduler;
import org.springframework.cache.Cache;
import org.springframework.cache.caffeine.CaffeineCache;

/** Builds the caches that have {@code on-heap} set. */
final class HeapCaches {

    private HeapCaches() {}

    /** It is Caffeine's asynchronous kind, which methods that return a future or a mono need. */
    static Cache create(String name, CacheSettings settings) {
        Caffeine<Object, Object> builder = Caffeine.newBuilder().recordStats().scheduler(Scheduler.systemScheduler());
        if (settings.maxEntries() != null) {
            builder.maximumSize(settings.maxEntries());
        }
        if (settings.timeToLive() != null && settings.timeToLive().isPositive()) {
            builder.expireAfterWrite(settings.timeToLive());
        }
        if (settings.timeToIdle() != null && settings.timeToIdle().isPositive()) {
            builder.expireAfterAccess(settings.timeToIdle());
        }
        return new CaffeineCache(name, builder.buildAsync(), true);
    }
}
