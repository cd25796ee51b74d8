package io.slabpool.spring.caching;

import io.slabpool.spring.caching.CacheSettings.Serializer;
import io.slabpool.spring.properties.AllocatorConfigurationException;
import io.slabpool.spring.properties.Names;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The properties under {@code allocator.caching}.
 *
 * @param pool Name of the variable pool that Spring's caches keep their entries in.
 * @param timeToLive How long after it was written an entry expires. By default, or with 0, it never does.
 * @param timeToIdle How long after it was last read or written an entry expires. By default, or with 0, it never does.
 * @param maxSize Most memory that each cache may take, such as 64MB or 1.5GB. By default only the pool limits it.
 * @param maxEntries Most entries that each cache may hold. By default there is no such limit.
 * @param serializer How values other than strings and byte arrays are turned into bytes. By default with the
 *     CacheValueSerializer bean, or without one with Java serialization.
 * @param onHeap Whether to leave each cache to plain Caffeine, on the heap. By default it is in the pool.
 * @param caches Settings of single caches by name, which override those for all.
 */
@ConfigurationProperties(CachingProperties.PREFIX)
record CachingProperties(
        @Nullable String pool,
        @Nullable Duration timeToLive,
        @Nullable Duration timeToIdle,
        @Nullable String maxSize,
        @Nullable Long maxEntries,
        @Nullable Serializer serializer,
        @Nullable Boolean onHeap,
        @DefaultValue Map<String, CacheSettings> caches) {

    static final String PREFIX = "allocator.caching";
    static final String POOL = PREFIX + ".pool";

    CacheSettings forAll() {
        return new CacheSettings(timeToLive, timeToIdle, maxSize, maxEntries, serializer, onHeap);
    }

    /** Finds the cache's settings under any spelling of its name, since an environment variable has but one. */
    CacheSettings settingsOf(String cache) {
        String spelling = caches.containsKey(cache)
                ? cache
                : Names.same(cache, caches.keySet()).orElse(cache);
        return caches.getOrDefault(spelling, CacheSettings.NONE).orElse(forAll());
    }

    /** Stops startup for a wrong setting, or for settings of a cache that {@code names} rules out. */
    void check(Collection<String> names) {
        forAll().check(PREFIX);
        caches.forEach((cache, settings) -> {
            settings.check(PREFIX + ".caches." + cache);
            if (!names.isEmpty() && Names.same(cache, names).isEmpty()) {
                throw new AllocatorConfigurationException(
                        PREFIX + ".caches has settings for '" + cache + "', but spring.cache.cache-names allows only "
                                + names + ".",
                        "Correct the name, or add it to spring.cache.cache-names.",
                        null);
            }
        });
    }
}
