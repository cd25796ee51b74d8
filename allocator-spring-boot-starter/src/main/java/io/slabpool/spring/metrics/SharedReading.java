package io.slabpool.spring.metrics;

import io.slabpool.PoolStats;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets the meters of one scrape share one reading of a pool. Micrometer does not say when a scrape starts, so a new one
 * is taken to have started when a meter asks for the second time, or a millisecond has passed.
 */
final class SharedReading {

    static final long LIFETIME = TimeUnit.MILLISECONDS.toNanos(1);

    private final Supplier<PoolStats> pool;
    private final LongSupplier nanoTime;
    private final Set<Object> served = new HashSet<>();
    private @Nullable PoolStats stats;
    private long readAt;

    SharedReading(Supplier<PoolStats> pool, LongSupplier nanoTime) {
        this.pool = pool;
        this.nanoTime = nanoTime;
    }

    /** Only scrapers take this lock, and it keeps two of them from seeing a counter go back. */
    synchronized PoolStats statsFor(Object meter) {
        if (stats == null || served.contains(meter) || nanoTime.getAsLong() - readAt >= LIFETIME) {
            stats = pool.get();
            readAt = nanoTime.getAsLong(); // afterwards, or a slow reading would arrive expired
            served.clear();
        }
        served.add(meter);
        return stats;
    }
}
