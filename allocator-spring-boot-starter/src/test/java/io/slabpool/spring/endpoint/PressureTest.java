package io.slabpool.spring.endpoint;

import static io.slabpool.spring.endpoint.Endpoints.describe;
import static io.slabpool.spring.endpoint.Endpoints.fill;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.slabpool.FixedPool;
import io.slabpool.spring.Cgroup;
import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;

class PressureTest {

    private static final long MB = 1 << 20;
    private static final Duration PATIENCE = Duration.ofMinutes(1);

    private final MeterRegistry meters = new SimpleMeterRegistry();
    private Cgroup cgroup;
    private ApplicationContextRunner runner;

    @BeforeEach
    void limitMemory(@TempDir Path dir) {
        cgroup = Cgroup.in(dir, 1000 * MB).use(100 * MB);
        runner = Endpoints.withCaches()
                .withBean(MeterRegistry.class, () -> meters)
                .withPropertyValues(cgroup.property(), "allocator.pressure.threshold=80%");
    }

    @Test
    void aSpringCacheGivesWayAndTheEndpointAndMetersSaySo() {
        runner.run(context -> {
            fill(context.getBean(CacheManager.class).getCache("books"), 40_000);
            assertThat(container(context)).isEqualTo(new ContainerDescriptor(1000 * MB, 100 * MB, true, false, 0.8));
            assertThat(meter("pressure.active")).isZero();

            cgroup.use(820 * MB);

            await().atMost(PATIENCE).untilAsserted(() -> {
                PoolDescriptor pool = describe(context, "values");
                assertThat(pool.caches().getFirst().entries()).isBetween(1L, 30_000L);
                assertThat((long) pool.statistics().get("pressureReleasedBytes"))
                        .isGreaterThan(5 * MB);
                assertThat((long) pool.statistics().get("pressureWithheldBytes"))
                        .isGreaterThan(10 * MB);
                assertThat((long) pool.statistics().get("peakBytes")).isBetween(40_000_000L, 64 * MB);
                assertThat(container(context)).isEqualTo(new ContainerDescriptor(1000 * MB, 820 * MB, true, true, 0.8));
                assertThat(meter("container.limit")).isEqualTo(1000.0 * MB);
                assertThat(meter("container.used")).isEqualTo(820.0 * MB);
                assertThat(meter("pressure.active")).isOne();
                assertThat(meter("pressure.released")).isGreaterThan(5.0 * MB);
                assertThat(meter("pressure.withheld")).isGreaterThan(10.0 * MB);
                assertThat(meter("memory.peak")).isGreaterThan(meter("memory.committed"));
            });
        });
    }

    @Test
    void itCanBeTurnedOff() {
        runner.withPropertyValues("allocator.pressure.enabled=false").run(context -> {
            fill(context.getBean(CacheManager.class).getCache("books"), 10_000);

            cgroup.use(990 * MB);

            await().during(Duration.ofSeconds(2)).untilAsserted(() -> {
                assertThat(describe(context, "values").caches().getFirst().entries())
                        .isEqualTo(10_000);
                assertThat(container(context))
                        .isEqualTo(new ContainerDescriptor(1000 * MB, 990 * MB, true, false, 0.8));
            });
        });
    }

    @Test
    void aPoolThatTheApplicationBuildsGivesWayToo() {
        runner.withBean(
                        "own",
                        FixedPool.class,
                        () -> FixedPool.builder("own", MB)
                                .releaseDelay(Duration.ofHours(1))
                                .build())
                .run(context -> {
                    FixedPool own = context.getBean(FixedPool.class);
                    own.freeAll(LongStream.generate(own::allocate).limit(8).toArray());
                    assertThat(own.stats().committedBytes()).isGreaterThanOrEqualTo(8 * MB);

                    cgroup.use(990 * MB);

                    await().atMost(PATIENCE).until(() -> own.stats().committedBytes() == 0);
                });
    }

    private static ContainerDescriptor container(ApplicationContext context) {
        return context.getBean(AllocatorEndpoint.class).pools().container();
    }

    private double meter(String name) {
        return meters.get("allocator." + name)
                .meter()
                .measure()
                .iterator()
                .next()
                .getValue();
    }
}
