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
import io.slabpool.Movable;
import io.slabpool.Pin;
import io.slabpool.Pool;
import io.slabpool.PoolExhaustedException;
import io.slabpool.PoolStats;
import io.slabpool.VariablePool;
import io.slabpool.spring.Cgroup;
import io.slabpool.spring.Contexts;
import io.slabpool.spring.Docs;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.micrometer.metrics.autoconfigure.CompositeMeterRegistryAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.MetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.prometheus.PrometheusMetricsExportAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.annotation.Bean;

class PoolMetersTest {

    private static final String[] POOLS = {
        "allocator.pools.orders.slot-size=64", "allocator.pools.orders.max-size=1MB", "allocator.pools.io="
    };

    private static final String CAPACITY = "allocator.cache.capacity";

    /** Name, type, unit and Prometheus name of the meters that a pool has one of. */
    private static final List<MatchResult> DOCUMENTED = Pattern.compile(
                    "\\| `(allocator\\.\\S+)` \\| (\\w+) \\| (\\w+) \\| `(\\w+)`")
            .matcher(Docs.page("monitoring.md"))
            .results()
            .filter(row -> !row.group(1).equals(CAPACITY))
            .toList();

    @TempDir
    private static Path cgroup;

    private final ApplicationContextRunner runner = Contexts.starter(
                    MetricsAutoConfiguration.class,
                    CompositeMeterRegistryAutoConfiguration.class,
                    PrometheusMetricsExportAutoConfiguration.class)
            .withPropertyValues(POOLS)
            .withPropertyValues(Cgroup.in(cgroup, 10_000_000_000L).use(5000).property());

    @Test
    void theMetersAreTheDocumentedOnes() {
        runner.run(context -> {
            MeterRegistry registry = context.getBean(MeterRegistry.class);
            assertThat(metersOf(registry, "orders")).hasSize(27).hasSameSizeAs(DOCUMENTED);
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
                assertThat(meter.getId().getBaseUnit()).isEqualTo(row.group(3).equals("none") ? null : row.group(3));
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
            assertThat(scrape)
                    .contains(
                            "allocator_container_limit_bytes 1.0E10",
                            "allocator_container_used_bytes 5000.0",
                            "allocator_pressure_active 0.0");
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
                            Map.entry("memory.waste", stats.memoryWaste()),
                            Map.entry("cache.budget", stats.maxCachedBytes()),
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
    void eachSizeClassHasACapacitySeriesWhileItIsInUse() {
        runner.run(context -> {
            VariablePool io = context.getBean(VariablePool.class);
            PrometheusMeterRegistry registry = context.getBean(PrometheusMeterRegistry.class);
            String series = "allocator_cache_capacity_slots{kind=\"variable\",pool=\"io\",size=";
            long small = io.allocate(64);
            long large = io.allocate(65_536);

            registry.scrape();
            System.gc();
            assertThat(registry.scrape()).contains(series + "\"64\"} 256.0", series + "\"65536\"} 16.0");

            io.free(large);
            io.setCacheSize(32);
            io.trim();
            assertThat(registry.scrape()).doesNotContain("NaN");
            assertThat(registry.scrape()).contains(series + "\"64\"} 32.0").doesNotContain(series + "\"65536");

            io.free(small);
            context.close();
            assertThat(registry.find(CAPACITY).meters()).isEmpty();
        });
    }

    @Test
    void aBudgetThatHoldsCachesBackIsMetered() {
        runner.withPropertyValues("allocator.pools.orders.max-cached-size=1KB").run(context -> {
            FixedPool pool = context.getBean(FixedPool.class);
            MeterRegistry registry = context.getBean(MeterRegistry.class);
            assertThat(value(registry, "cache.budget")).isEqualTo(1024);
            assertThat(value(registry, "cache.budget.limited")).isZero();

            await().pollInSameThread().atMost(Duration.ofMinutes(1)).until(() -> {
                for (int round = 0; round < 1000; round++) {
                    LongStream.of(LongStream.generate(pool::allocate).limit(200).toArray())
                            .forEach(pool::free);
                }
                return value(registry, "cache.budget.limited") == 1;
            });
        });
    }

    @Test
    void movablesPinsAndCompactionAreMetered() {
        runner.withPropertyValues("allocator.defaults.compaction-share=0").run(context -> {
            FixedPool pool = context.getBean(FixedPool.class);
            MeterRegistry registry = context.getBean(MeterRegistry.class);
            List<Movable> blocks = Stream.generate(pool::movable).limit(8000).toList();
            IntStream.range(0, 8000)
                    .filter(i -> i % 100 != 0)
                    .forEach(i -> blocks.get(i).close());
            pool.trim();

            try (Pin _ = blocks.getFirst().pin()) {
                assertThat(value(registry, "movables")).isEqualTo(80);
                assertThat(value(registry, "pins")).isEqualTo(1);
                assertThat(value(registry, "compaction.moved"))
                        .isPositive()
                        .isEqualTo(64.0 * pool.stats().compactedBlocks());
            }
            blocks.forEach(Movable::close);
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
                    assertThat(shared.find("allocator.container.limit").gauges())
                            .hasSize(1);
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
        while (pool.stats().cachedBytes() == 0) { // until this thread has been busy enough to earn a cache
            for (int i = 0; i < 100; i++) {
                pool.free(pool.allocate());
            }
        }
        for (int i = 0; i < 3; i++) {
            assertThatExceptionOfType(InvalidHandleException.class).isThrownBy(() -> pool.free(Pool.NONE));
        }
    }

    private static List<Meter> metersOf(MeterRegistry registry, String pool) {
        return registry.getMeters().stream()
                .filter(meter -> pool.equals(meter.getId().getTag("pool")))
                .filter(meter -> !meter.getId().getName().equals(CAPACITY))
                .toList();
    }

    private static double value(MeterRegistry registry, String name) {
        Meter meter = registry.get("allocator." + name).tag("pool", "orders").meter();
        return meter.measure().iterator().next().getValue();
    }
}
