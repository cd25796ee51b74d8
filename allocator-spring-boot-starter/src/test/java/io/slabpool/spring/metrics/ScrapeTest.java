package io.slabpool.spring.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.slabpool.PoolStats;
import io.slabpool.VariablePool;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadInfo;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class ScrapeTest {

    /** The long delay keeps the housekeeper from taking a lock. */
    @AutoClose
    private final VariablePool pool =
            VariablePool.builder("io").releaseDelay(Duration.ofHours(1)).build();

    private final AtomicLong now = new AtomicLong();
    private final SharedReading reading = new SharedReading(pool::stats, now::get);

    @Test
    void theMetersOfOneScrapeShareAReading() {
        assertThat(reading.statsFor("used")).isSameAs(reading.statsFor("cached"));
    }

    @Test
    void noMeterGetsTheSameReadingTwice() {
        assertThat(reading.statsFor("used")).isNotSameAs(reading.statsFor("used"));
    }

    @Test
    void aReadingExpires() {
        PoolStats first = reading.statsFor("used");
        now.addAndGet(SharedReading.LIFETIME);

        assertThat(reading.statsFor("cached")).isNotSameAs(first);
    }

    @Test
    void aSlowReadingIsSharedToo() {
        SharedReading slow = new SharedReading(
                () -> {
                    now.addAndGet(SharedReading.LIFETIME);
                    return pool.stats();
                },
                now::get);

        assertThat(slow.statsFor("used")).isSameAs(slow.statsFor("cached"));
    }

    @Test
    void aHundredScrapesASecondNeverBlockAnAllocatingThread() {
        PrometheusMeterRegistry registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
        PoolMeterBinder binder = new PoolMeterBinder(List.of(pool));
        binder.bindTo(registry);
        // Loading classes takes locks of its own.
        churn();
        churn();
        assertThat(registry.scrape()).contains("allocator_allocations_total");
        stalls();

        CompletableFuture<Void> scrapes = CompletableFuture.runAsync(() -> {
            for (int i = 0; i < 100; i++) {
                assertThat(registry.scrape()).doesNotContain("NaN");
                LockSupport.parkNanos(Duration.ofMillis(9).toNanos());
            }
        });
        long before = stalls();
        while (!scrapes.isDone()) {
            churn();
        }

        assertThat(stalls()).isEqualTo(before);
        scrapes.join();
        binder.destroy();
    }

    /** Holds more than a cache does, so that refills and evictions take the slabs' locks. */
    private void churn() {
        long[] handles = new long[4000];
        Arrays.setAll(handles, i -> pool.allocate(i % 100 == 0 ? 200_000 : 64L << (i % 4)));
        Arrays.stream(handles).forEach(pool::free);
    }

    private static long stalls() {
        ThreadInfo self = ManagementFactory.getThreadMXBean()
                .getThreadInfo(Thread.currentThread().threadId());
        return self.getBlockedCount() + self.getWaitedCount();
    }
}
