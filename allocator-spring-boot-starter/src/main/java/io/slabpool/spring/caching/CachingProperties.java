package io.slabpool.spring.caching;

import io.slabpool.spring.properties.AllocatorConfigurationException;
import io.slabpool.spring.properties.Names;
import java.time.Duration;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * The properties under {@code allocator.caching}.
 *
 * @param pool Name of the variable pool that Spring's caches keep their values in.
 * @param timeToLive How long after it was written an entry expires. By default, or with 0, it never does.
 * @param timeToIdle How long after it was last read or written an entry expires. By default, or with 0, it never does.
 * @param maxSize Most memory that the values of each cache may take. By default only the pool limits them.
 * @param caches Settings of single caches by name, which override those for all.
 */
@ConfigurationProperties(CachingProperties.PREFIX)
record CachingProperties(
        @Nullable String pool,
        @Nullable Duration timeToLive,
        @Nullable Duration timeToIdle,
        @Nullable DataSize maxSize,
        @DefaultValue Map<String, Limits> caches) {

    static final String PREFIX = "allocator.caching";
    static final String POOL = PREFIX + ".pool";

    /**
     * The settings of one cache.
     *
     * @param timeToLive How long after it was written an entry expires. With 0, it never does.
     * @param timeToIdle How long after it was last read or written an entry expires. With 0, it never does.
     * @param maxSize Most memory that the values of this cache may take.
     */
    record Limits(
            @Nullable Duration timeToLive,
            @Nullable Duration timeToIdle,
            @Nullable DataSize maxSize) {

        private void check(String prefix) {
            String delay = "a duration such as 10m, or 0 for no expiry";
            refuseIf(timeToLive != null && timeToLive.isNegative(), prefix + ".time-to-live", delay);
            refuseIf(timeToIdle != null && timeToIdle.isNegative(), prefix + ".time-to-idle", delay);
            refuseIf(maxSize != null && maxSize.toBytes() <= 0, prefix + ".max-size", "a positive size such as 64MB");
        }

        private static void refuseIf(boolean invalid, String property, String expected) {
            if (invalid) {
                throw new AllocatorConfigurationException(
                        "Invalid value for " + property, "Change " + property + ": it must be " + expected + ".", null);
            }
        }
    }

    /** Finds the cache's settings under any spelling of its name, since an environment variable has but one. */
    Limits limitsOf(String cache) {
        Limits own = caches.get(
                caches.containsKey(cache)
                        ? cache
                        : Names.same(cache, caches.keySet()).orElse(cache));
        return own == null
                ? new Limits(timeToLive, timeToIdle, maxSize)
                : new Limits(
                        own.timeToLive != null ? own.timeToLive : timeToLive,
                        own.timeToIdle != null ? own.timeToIdle : timeToIdle,
                        own.maxSize != null ? own.maxSize : maxSize);
    }

    /** Stops startup for a value out of range, or for settings of a cache that {@code names} rules out. */
    void check(Collection<String> names) {
        new Limits(timeToLive, timeToIdle, maxSize).check(PREFIX);
        caches.forEach((cache, limits) -> {
            limits.check(PREFIX + ".caches." + cache);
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
