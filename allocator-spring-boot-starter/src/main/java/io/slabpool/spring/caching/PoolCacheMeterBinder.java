package io.slabpool.spring.caching;

import static io.micrometer.core.instrument.binder.BaseUnits.BYTES;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import io.slabpool.StoreStats;
import java.util.function.ToLongFunction;

/** The meters of one cache in a pool: those that Micrometer gives a Caffeine cache, and those of its memory. */
final class PoolCacheMeterBinder extends CacheMeterBinder<PoolCache> {

    private final PoolCache cache;
    private final Tags ownTags;

    PoolCacheMeterBinder(PoolCache cache, Tags bootsTags, Tags ownTags) {
        super(cache, cache.getName(), bootsTags);
        this.cache = cache;
        this.ownTags = ownTags;
    }

    @Override
    protected Long size() {
        return cache.store.stats().entries();
    }

    @Override
    protected long hitCount() {
        return cache.hits(cache.store.stats());
    }

    @Override
    protected Long missCount() {
        return cache.store.stats().misses();
    }

    @Override
    protected Long evictionCount() {
        StoreStats stats = cache.store.stats();
        return stats.evictions() + stats.expirations();
    }

    @Override
    protected long putCount() {
        return cache.puts();
    }

    @Override
    protected void bindImplementationSpecificMetrics(MeterRegistry registry) {
        counter("cache.eviction.weight", StoreStats::evictedBytes)
                .description("The sum of weights of evicted entries. This total does not include manual invalidations.")
                .tags(getTagsWithCacheName())
                .register(registry);
        gauge("allocator.caching.used", StoreStats::usedBytes)
                .description("Memory that the cache takes")
                .register(registry);
        gauge("allocator.caching.limit", StoreStats::limitBytes)
                .description("Memory above which the cache evicts at present")
                .register(registry);
        rejections("too-large", StoreStats::rejectedAsTooLarge).register(registry);
        rejections("no-room", StoreStats::rejectedForRoom).register(registry);
    }

    private Gauge.Builder<PoolCache> gauge(String name, ToLongFunction<StoreStats> bytes) {
        return Gauge.builder(name, cache, each -> (double) bytes.applyAsLong(each.store.stats()))
                .baseUnit(BYTES)
                .tags(ownTags);
    }

    private FunctionCounter.Builder<PoolCache> rejections(String reason, ToLongFunction<StoreStats> count) {
        return counter("allocator.caching.rejections", count)
                .description("Values that were not cached")
                .baseUnit("rejections")
                .tags(ownTags.and("reason", reason));
    }

    private FunctionCounter.Builder<PoolCache> counter(String name, ToLongFunction<StoreStats> count) {
        return FunctionCounter.builder(name, cache, each -> (double) count.applyAsLong(each.store.stats()));
    }
}
