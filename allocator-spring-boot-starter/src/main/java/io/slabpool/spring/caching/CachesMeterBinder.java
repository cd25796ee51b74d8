package io.slabpool.spring.caching;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.binder.cache.CaffeineCacheMetrics;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.cache.Cache;

/**
 * Gives each cache its meters, with Boot's tags. It is no {@code CacheMeterBinderProvider}, because Boot asks those
 * only about the caches that exist at startup.
 */
final class CachesMeterBinder implements MeterBinder, SmartInitializingSingleton, DisposableBean {

    private static final String MANAGER_TAG = "cache.manager";

    private final PoolCacheManager manager;
    private final List<MeterRegistry> registries = new ArrayList<>();
    private boolean started;

    CachesMeterBinder(PoolCacheManager manager) {
        this.manager = manager;
    }

    @Override
    public synchronized void bindTo(MeterRegistry registry) {
        registries.add(registry);
        if (started) {
            observe(registry);
        }
    }

    /** By now Boot has given the caches on the heap that exist at startup their meters, if it is going to. */
    @Override
    public synchronized void afterSingletonsInstantiated() {
        started = true;
        registries.forEach(this::observe);
    }

    /** A registry may outlive the context, and would keep these meters in place of the next context's. */
    @Override
    public synchronized void destroy() {
        Set<String> names = Set.copyOf(manager.getCacheNames());
        for (MeterRegistry registry : registries) {
            registry.getMeters().stream()
                    .filter(meter -> isOurs(meter.getId(), names))
                    .forEach(registry::remove);
        }
        registries.clear();
    }

    private void observe(MeterRegistry registry) {
        manager.observe(cache -> {
            String name = cache.getName();
            Tags boots = Tags.of(MANAGER_TAG, AllocatorCachingAutoConfiguration.MANAGER_BEAN, "name", name);
            if (cache instanceof PoolCache inPool) {
                Tags own = Tags.of("cache", name, "pool", manager.factory.poolName(), "kind", "variable");
                new PoolCacheMeterBinder(inPool, boots, own).bindTo(registry);
            } else if (registry.find("cache.size").tags(boots).meter() == null) {
                HeapMeterBinder.of(cache, boots).bindTo(registry);
            }
        });
    }

    private boolean isOurs(Meter.Id meter, Set<String> caches) {
        String cache = meter.getTag("cache");
        return cache != null
                && caches.contains(cache)
                && (meter.getName().startsWith("cache.")
                        ? AllocatorCachingAutoConfiguration.MANAGER_BEAN.equals(meter.getTag(MANAGER_TAG))
                        : meter.getName().startsWith(CachingProperties.PREFIX)
                                && manager.factory.poolName().equals(meter.getTag("pool")));
    }

    /** A class of its own, so that the rest loads without Caffeine. */
    private static final class HeapMeterBinder {
        static MeterBinder of(Cache cache, Tags tags) {
            return new CaffeineCacheMetrics<>(
                    (com.github.benmanes.caffeine.cache.Cache<?, ?>) cache.getNativeCache(), cache.getName(), tags);
        }
    }
}
