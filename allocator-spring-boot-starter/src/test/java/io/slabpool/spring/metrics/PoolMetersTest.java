package io.slabpool.spring.metrics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.awaitility.Awaitility.await;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.slabpool.FixedPool;
import io.slabpool.InvalidHandleException;
import io.slabpool.Pool;
import io.slabpool.PoolExhaustedException;
import io.slabpool.PoolStats;
import io.slabpool.VariablePool;
import io.slabpool.spring.Contexts;
import io.slabpool.spring.Docs;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.micrometer.metrics.autoconfigure.CompositeMeterRegistryAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.MetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.prometheus.PrometheusMetricsExportAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Bean;

class PoolMetersTest {

    private static final String[] POOLS = {
        "allocator.pools.orders.slot-size=64", "allocator.pools.orders.max-size=1MB", "allocator.pools.io="
    };

    /** Name, type, unit and Prometheus name. */
    private static final List<MatchResult> DOCUMENTED = Pattern.compile(
                    "\\| `(allocator\\.\\S+)` \\| (\\w+) \\| (\\w+) \\| `(\\w+)`")
            .matcher(Docs.page("meters.md"))
            .results()
            .toList();

    private final ApplicationContextRunner runner = Contexts.starter(
                    MetricsAutoConfiguration.class,
                    CompositeMeterRegistryAutoConfiguration.class,
                    PrometheusMetricsExportAutoConfiguration.class)
            .withPropertyValues(POOLS);

    @Test
    void theMetersAreTheDocumentedOnes() {
        runner.run(context -> {
            MeterRegistry registry = context.getBean(MeterRegistry.class);
            assertThat(metersOf(registry, "orders")).hasSize(18).hasSameSizeAs(DOCUMENTED);
            for (MatchResult row : DOCUMENTED) {
                Meter meter = registry.get(row.group(1)).tag("pool", "orders").meter();
                assertThat(meter)
                        .isInstanceOf(Map.of(
                                        "gauge",
                                        Gauge.class,
                                        "counter",
                                        FunctionCounter.class,
                                        "timer",
                                        FunctionTimer.class)
                                .get(row.group(2)));
                assertThat(meter.getId().getBaseUnit()).isEqualTo(row.group(3));
                assertThat(meter.getId().getDescription()).isNotBlank();
            }
        });
    }

    @Test
    void prometheusKeepsEverySeriesOfBothKindsAfterAGc() {
        runner.run(context -> {
            System.gc();
            String scrape = context.getBean(PrometheusMeterRegistry.class).scrape();

            assertThat(scrape).doesNotContain("NaN");
            for (MatchResult row : DOCUMENTED) {
                assertThat(scrape)
                        .contains(row.group(4) + "{kind=\"fixed\",pool=\"orders\"}")
                        .contains(row.group(4) + "{kind=\"variable\",pool=\"io\"}");
            }
        });
    }

    @Test
    void eachMeterShowsItsOwnStatistic() {
        runner.withPropertyValues("allocator.defaults.release-delay=1h").run(context -> {
            FixedPool pool = context.getBean(FixedPool.class);
            exercise(pool);
            PoolStats stats = pool.stats();
            MeterRegistry registry = context.getBean(MeterRegistry.class);

            Map.<String, Number>ofEntries(
                            Map.entry("cache.occupancy", stats.cacheOccupancy()),
                            Map.entry("cache.size", 256),
                            Map.entry("cache.evictions", stats.evictions()),
                            Map.entry("cache.misses", stats.cacheMisses()),
                            Map.entry("slab.vacancy", stats.slabVacancy()),
                            Map.entry("slab.released", stats.slabsReleased()),
                            Map.entry("memory.used", stats.usedBytes()),
                            Map.entry("memory.cached", stats.cachedBytes()),
                            Map.entry("memory.committed", stats.committedBytes()),
                            Map.entry("memory.max", 1 << 20),
                            Map.entry("memory.released", stats.releasedBytes()),
                            Map.entry("allocations", stats.allocations()),
                            Map.entry("exhaustions", 2),
                            Map.entry("wait", 1),
                            Map.entry("handles.rejected", 3),
                            Map.entry("relocations", stats.relocations()))
                    .forEach((name, expected) -> assertThat(value(registry, name))
                            .as(name)
                            .isPositive()
                            .isEqualTo(expected.doubleValue()));
            assertThat(registry.get("allocator.wait")
                            .tag("pool", "orders")
                            .functionTimer()
                            .totalTime(TimeUnit.MILLISECONDS))
                    .isBetween(5.0, 60_000.0);
        });
    }

    @Test
    void waitersAndLeaksAreMetered() {
        runner.withPropertyValues("allocator.pools.orders.slot-size=1MB", "allocator.defaults.leak-detection=full")
                .run(context -> {
                    FixedPool pool = context.getBean(FixedPool.class);
                    MeterRegistry registry = context.getBean(MeterRegistry.class);
                    pool.lease();
                    FutureTask<Long> wait = new FutureTask<>(() -> pool.allocate(Duration.ofMinutes(1)));
                    Thread waiter = Thread.startVirtualThread(wait);

                    await().until(() -> value(registry, "pending") == 1);
                    waiter.interrupt();
                    assertThatExceptionOfType(ExecutionException.class)
                            .isThrownBy(wait::get)
                            .withCauseInstanceOf(InterruptedException.class);
                    pool.setReleaseDelay(Duration.ofMillis(10));
                    await().atMost(Duration.ofMinutes(1)).until(() -> {
                        System.gc();
                        return value(registry, "leaks") == 1;
                    });
                    assertThat(value(registry, "pending")).isZero();
                });
    }

    @Test
    void aRegistryThatOutlivesAContextShowsTheNextContextsPool() {
        MeterRegistry shared = new SimpleMeterRegistry();

        on(shared, 1).run(_ -> assertThat(value(shared, "cache.size")).isEqualTo(1));
        assertThat(shared.getMeters()).isEmpty();
        on(shared, 2).run(_ -> {
            assertThat(metersOf(shared, "orders")).hasSameSizeAs(DOCUMENTED);
            assertThat(value(shared, "cache.size")).isEqualTo(2);
        });
    }

    @Test
    void closingAnOlderContextLeavesTheNewerOnesMeters() {
        MeterRegistry shared = new SimpleMeterRegistry();
        shared.config().commonTags("application", "shop");

        on(shared, 1)
                .run(older -> on(shared, 2).run(_ -> {
                    older.close();
                    assertThat(metersOf(shared, "orders")).hasSameSizeAs(DOCUMENTED);
                    assertThat(value(shared, "cache.size")).isEqualTo(2);
                }));
    }

    static class Entangled {
        @Bean
        MeterBinder usersBinder(FixedPool orders) {
            return registry -> registry.gauge(
                    "user.blocks", orders, pool -> (double) pool.stats().liveBlocks());
        }

        @Bean
        String service(FixedPool orders, MeterRegistry registry) {
            return orders.name() + registry;
        }

        @Bean
        VariablePool own(MeterRegistry registry) {
            registry.counter("user.pools").increment();
            return VariablePool.builder("own").build();
        }
    }

    @Test
    void beansMayInjectPoolsAndTheRegistryInAnyCombination() {
        runner.withUserConfiguration(Entangled.class).run(context -> {
            MeterRegistry registry = context.getBean(MeterRegistry.class);
            assertThat(registry.find("user.blocks").gauge()).isNotNull();
            for (String pool : List.of("orders", "io", "own")) {
                assertThat(metersOf(registry, pool)).hasSameSizeAs(DOCUMENTED);
            }
        });
    }

    /** A context with Micrometer, but without Boot's support for it. */
    private static ApplicationContextRunner on(MeterRegistry registry, int cacheSize) {
        return Contexts.starter()
                .withPropertyValues(POOLS)
                .withPropertyValues("allocator.defaults.cache-size=" + cacheSize)
                .withInitializer(context -> context.getBeanFactory().registerSingleton("registry", registry));
    }

    /** Leaves every statistic but two above zero. */
    private static void exercise(FixedPool pool) {
        long[] handles = LongStream.generate(pool::tryAllocate)
                .takeWhile(handle -> handle != Pool.NONE)
                .toArray();
        assertThatExceptionOfType(PoolExhaustedException.class).isThrownBy(() -> pool.allocate(Duration.ofMillis(5)));
        for (int i = 100; i < handles.length - 1; i++) {
            pool.free(handles[i]);
        }
        pool.trim();
        pool.relocate(handles[handles.length - 1]);
        pool.trim();
        pool.free(pool.allocate());
        for (int i = 0; i < 3; i++) {
            assertThatExceptionOfType(InvalidHandleException.class).isThrownBy(() -> pool.free(Pool.NONE));
        }
    }

    private static List<Meter> metersOf(MeterRegistry registry, String pool) {
        return registry.getMeters().stream()
                .filter(meter -> pool.equals(meter.getId().getTag("pool")))
                .toList();
    }

    private static double value(MeterRegistry registry, String name) {
        Meter meter = registry.get("allocator." + name).tag("pool", "orders").meter();
        return meter.measure().iterator().next().getValue();
    }
}
