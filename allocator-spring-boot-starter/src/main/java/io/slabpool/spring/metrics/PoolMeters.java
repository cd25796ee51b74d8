package io.slabpool.spring.metrics;

import static io.micrometer.core.instrument.binder.BaseUnits.BYTES;
import static io.micrometer.core.instrument.binder.BaseUnits.THREADS;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.PoolStats;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** The meters of one pool in one registry. */
final class PoolMeters {

    private final MeterRegistry registry;
    private final Tags tags;
    private final SharedReading reading;
    private final CacheCapacityGauges capacities;
    private final Set<Meter> meters = Collections.newSetFromMap(new IdentityHashMap<>());

    PoolMeters(Pool pool, MeterRegistry registry) {
        this.registry = registry;
        this.tags = Tags.of("pool", pool.name(), "kind", pool instanceof FixedPool ? "fixed" : "variable");
        this.reading = new SharedReading(pool::stats, System::nanoTime);
        this.capacities = new CacheCapacityGauges(registry, tags, this::statsFor);
        capacities.follow(pool.stats());

        gauge("cache.occupancy", "ratio", PoolStats::cacheOccupancy, "Cached slots over the caches' present capacity");
        gauge("cache.size", "slots", PoolStats::cacheSize, "Most slots that a cache may grow to");
        gauge("cache.budget", BYTES, PoolStats::maxCachedBytes, "Memory that all caches together may hold now");
        gauge(
                "cache.budget.limited",
                null,
                stats -> stats.cacheBudgetLimited() ? 1 : 0,
                "1 while the budget holds caches back");
        gauge("slab.vacancy", "ratio", PoolStats::slabVacancy, "Vacant share of the slabs that the pool holds");
        gauge("memory.used", BYTES, PoolStats::usedBytes, "Memory in live blocks");
        gauge("memory.cached", BYTES, PoolStats::cachedBytes, "Memory in slots that lie in caches");
        gauge("memory.committed", BYTES, PoolStats::committedBytes, "Slab memory held and not yet released");
        gauge("memory.peak", BYTES, PoolStats::peakBytes, "The most slab memory that was ever committed");
        gauge("memory.max", BYTES, PoolStats::maxBytes, "The limit on slab memory");
        gauge("memory.waste", "ratio", PoolStats::memoryWaste, "Share of committed memory that holds no block");
        gauge(
                "pressure.withheld",
                BYTES,
                PoolStats::pressureWithheldBytes,
                "How much less the stores may hold under pressure");
        gauge("movables", "movables", PoolStats::movableBlocks, "Live movable blocks");
        gauge("pins", "pins", PoolStats::openPins, "Open pins on movable blocks");
        gauge("pending", THREADS, PoolStats::pending, "Threads waiting at the limit");

        counter("allocations", "allocations", PoolStats::allocations, "Blocks allocated");
        counter("cache.misses", "misses", PoolStats::cacheMisses, "Allocations that had to go to the slabs");
        counter("cache.evictions", "evictions", PoolStats::evictions, "Slots evicted from a full cache to their slab");
        counter("slab.released", "slabs", PoolStats::slabsReleased, "Emptied slabs returned to the operating system");
        counter("memory.released", BYTES, PoolStats::releasedBytes, "Memory returned to the operating system");
        counter("pressure.released", BYTES, PoolStats::pressureReleasedBytes, "Memory given back under pressure");
        counter("exhaustions", "exhaustions", PoolStats::exhaustions, "Requests that got no block at the limit");
        counter("handles.rejected", "handles", PoolStats::rejectedHandles, "Freed, stale or foreign handles refused");
        counter(
                "leaks",
                "leaks",
                PoolStats::leaks,
                "Tracked leases, movable blocks, pins, spools and arenas that were collected unclosed");
        counter("relocations", "relocations", PoolStats::relocations, "Blocks moved out of a sparse slab");
        counter("compaction.moved", BYTES, PoolStats::compactedBytes, "Memory in the blocks that compaction has moved");

        ToDoubleFunction<PoolMeters> waits = read(PoolStats::waits);
        meters.add(FunctionTimer.builder(
                        claim("wait"),
                        this,
                        self -> (long) waits.applyAsDouble(self),
                        read(stats -> (double) stats.waitTime().toNanos()),
                        TimeUnit.NANOSECONDS)
                .description("Waits at the limit that have ended, with or without a block")
                .tags(tags)
                .register(registry));
    }

    /** Removes the meters, except those that a newer pool of the same name has claimed since. */
    void remove() {
        capacities.remove();
        registry.getMeters().stream().filter(meters::contains).forEach(registry::remove);
    }

    private void gauge(String name, @Nullable String unit, ToDoubleFunction<PoolStats> value, String description) {
        meters.add(Gauge.builder(claim(name), this, read(value))
                .description(description)
                .baseUnit(unit)
                .tags(tags)
                .register(registry));
    }

    private void counter(String name, String unit, ToDoubleFunction<PoolStats> value, String description) {
        meters.add(FunctionCounter.builder(claim(name), this, read(value))
                .description(description)
                .baseUnit(unit)
                .tags(tags)
                .register(registry));
    }

    /** Returns a meter's full name, having removed any meter that Micrometer would otherwise keep in its place. */
    private String claim(String name) {
        String fullName = "allocator." + name;
        registry.removeByPreFilterId(new Meter.Id(fullName, tags, null, null, Meter.Type.OTHER));
        return fullName;
    }

    private static ToDoubleFunction<PoolMeters> read(ToDoubleFunction<PoolStats> value) {
        return meters -> value.applyAsDouble(meters.statsFor(value));
    }

    private PoolStats statsFor(Object meter) {
        PoolStats stats = reading.statsFor(meter);
        capacities.follow(stats);
        return stats;
    }
}
