package io.slabpool.spring.metrics;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.slabpool.PoolStats;
import io.slabpool.SizeClassStats;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * One {@code allocator.cache.capacity} gauge for each size class in use. The set follows the readings that the pool's
 * meters take, so it needs no thread, and costs nothing while nobody scrapes.
 */
final class CacheCapacityGauges {

    private static final String NAME = "allocator.cache.capacity";

    private final MeterRegistry registry;
    private final Tags tags;
    private final Function<Object, PoolStats> reading;

    /** Guards the fields below. A scrape never waits for it, since a registry may read a meter under its own lock. */
    private final Semaphore changing = new Semaphore(1);

    private final Map<Long, Capacity> bySlotSize = new HashMap<>();
    private @Nullable PoolStats followed;

    /** @param reading gives a meter its reading of the pool */
    CacheCapacityGauges(MeterRegistry registry, Tags tags, Function<Object, PoolStats> reading) {
        this.registry = registry;
        this.tags = tags;
        this.reading = reading;
    }

    @SuppressWarnings("ReferenceEquality")
    void follow(PoolStats stats) {
        if (!changing.tryAcquire()) {
            return;
        }
        try {
            if (stats != followed) {
                followed = stats;
                keepOnly(stats.sizeClasses().stream()
                        .map(SizeClassStats::slotSize)
                        .collect(Collectors.toSet()));
                stats.sizeClasses()
                        .forEach(sizeClass ->
                                bySlotSize.computeIfAbsent(sizeClass.slotSize(), _ -> new Capacity(sizeClass)));
            }
        } finally {
            changing.release();
        }
    }

    /** Keeps the permit, so that a scrape which is under way adds no gauge afterwards. */
    void remove() {
        changing.acquireUninterruptibly();
        keepOnly(Set.of());
    }

    private void keepOnly(Set<Long> slotSizes) {
        bySlotSize.forEach((slotSize, capacity) -> {
            if (!slotSizes.contains(slotSize)) {
                capacity.remove();
            }
        });
        bySlotSize.keySet().retainAll(slotSizes);
    }

    private final class Capacity {

        private final long slotSize;
        private final Meter gauge;

        /** The last value read, for the scrape in which the size class turns out to be gone. */
        private volatile long slots;

        Capacity(SizeClassStats sizeClass) {
            slotSize = sizeClass.slotSize();
            slots = sizeClass.cacheCapacity();
            Tags all = tags.and("size", Long.toString(slotSize));
            registry.removeByPreFilterId(new Meter.Id(NAME, all, null, null, Meter.Type.GAUGE));
            gauge = Gauge.builder(NAME, this, Capacity::read)
                    .description("Most slots that one cache of a size class may hold")
                    .baseUnit("slots")
                    .tags(all)
                    .register(registry);
        }

        private double read() {
            for (SizeClassStats sizeClass : reading.apply(this).sizeClasses()) {
                if (sizeClass.slotSize() == slotSize) {
                    slots = sizeClass.cacheCapacity();
                }
            }
            return (double) slots;
        }

        /** Leaves a gauge that a newer pool of the same name has put in this one's place. */
        @SuppressWarnings("ReferenceEquality")
        void remove() {
            registry.getMeters().stream().filter(meter -> meter == gauge).forEach(registry::remove);
        }
    }
}
