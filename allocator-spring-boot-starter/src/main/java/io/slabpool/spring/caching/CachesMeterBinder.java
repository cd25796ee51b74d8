package io.slabpool.spring.caching;

import static io.micrometer.core.instrument.binder.BaseUnits.BYTES;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.binder.cache.CaffeineCacheMetrics;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.LongAdder;
import org.springframework.beans.factory.DisposableBean;

/**
 * Gives each cache the {@code cache.*} meters with Boot's tags, and those of its blocks. It is no {@code
 * CacheMeterBinderProvider}, because Boot asks those only about the caches that exist at startup.
 */
final class CachesMeterBinder implements MeterBinder, DisposableBean {

    private final PoolCacheManager manager;
    private final Collection<Runnable> removals = new ConcurrentLinkedQueue<>();

    CachesMeterBinder(PoolCacheManager manager) {
        this.manager = manager;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        manager.observe(cache -> bind(cache.getName(), cache.store(), registry));
    }

    /** A registry may outlive the context, and would keep these meters in place of the next context's. */
    @Override
    public void destroy() {
        removals.forEach(Runnable::run);
        removals.clear();
    }

    private void bind(String name, Store store, MeterRegistry registry) {
        Tags boots = Tags.of("cache.manager", AllocatorCachingAutoConfiguration.MANAGER_BEAN, "name", name);
        new CaffeineCacheMetrics<>(store.values, name, boots).bindTo(registry);
        removals.add(() -> registry.getMeters().stream()
                .filter(meter -> meter.getId().getName().startsWith("cache."))
                .filter(meter -> boots.stream().allMatch(meter.getId().getTags()::contains))
                .forEach(registry::remove));

        Tags tags = Tags.of("cache", name, "pool", manager.poolName(), "kind", "variable");
        List<Meter> own = List.of(
                Gauge.builder("allocator.caching.used", store, Store::held)
                        .description("Memory that the cache's values take")
                        .baseUnit(BYTES)
                        .tags(tags)
                        .register(registry),
                Gauge.builder("allocator.caching.limit", store, Store::limit)
                        .description("Memory above which the cache evicts at present")
                        .baseUnit(BYTES)
                        .tags(tags)
                        .register(registry),
                rejections(store.tooLarge, tags.and("reason", "too-large"), registry),
                rejections(store.noRoom, tags.and("reason", "no-room"), registry));
        removals.add(() -> own.forEach(registry::remove));
    }

    private static Meter rejections(LongAdder count, Tags tags, MeterRegistry registry) {
        return FunctionCounter.builder("allocator.caching.rejections", count, LongAdder::sum)
                .description("Values that were not cached")
                .baseUnit("rejections")
                .tags(tags)
                .register(registry);
    }
}
