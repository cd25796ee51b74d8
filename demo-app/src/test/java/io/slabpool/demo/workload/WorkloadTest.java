package io.slabpool.demo.workload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.NestedExceptionUtils;

@ExtendWith(OutputCaptureExtension.class)
@Timeout(120)
class WorkloadTest {

    private static final Duration PATIENCE = Duration.ofMinutes(1);
    private static final long MAX_SIZE = 8 << 20;

    @EnableConfigurationProperties(DemoProperties.class)
    static class Properties {}

    private final ApplicationContextRunner cast = new ApplicationContextRunner()
            .withBean(
                    "orders",
                    FixedPool.class,
                    () -> FixedPool.builder("orders", 4096).maxSize(MAX_SIZE).build())
            .withBean(
                    "index",
                    FixedPool.class,
                    () -> FixedPool.builder("index", 128).maxSize(MAX_SIZE).build())
            .withBean(
                    "io",
                    VariablePool.class,
                    () -> VariablePool.builder("io").maxSize(MAX_SIZE).build())
            .withUserConfiguration(Properties.class, OrderSource.class, TransferSource.class, Stamps.class, Cast.class)
            .withPropertyValues(
                    "demo.burst-size=8MB",
                    "demo.steady=100ms",
                    "demo.burst=200ms",
                    "demo.quiet=200ms",
                    "demo.crowd=200ms");

    private final ApplicationContextRunner workload =
            cast.withUserConfiguration(ResidentMemory.class, Summary.class, Workload.class);

    @Test
    void repeatsThePhasesAndFreesEveryBlockWhenStopped(CapturedOutput output) {
        workload.run(context -> {
            await().atMost(PATIENCE)
                    .untilAsserted(() -> assertThat(output.getOut())
                            .containsSubsequence(
                                    "after steady: used",
                                    "after burst:",
                                    "after quiet:",
                                    "after crowd:",
                                    "after steady:"));

            context.stop();

            assertThat(context.getBean(Workload.class).awaitExitStatus()).isZero();
            assertThat(context.getBeansOfType(Pool.class).values())
                    .hasSize(3)
                    .allSatisfy(pool -> assertThat(pool.stats().liveBlocks()).isZero());
        });
    }

    @ParameterizedTest
    @ValueSource(strings = {"orders", "io", "index"})
    void aCorruptBlockEndsTheRunWithAFailure(String name, CapturedOutput output) {
        cast.withUserConfiguration(ResidentMemory.class, Summary.class).run(context -> {
            Cast actors = context.getBean(Cast.class);
            actors.perform(actor -> actor.step(Phase.STEADY, 1));
            Pool pool = context.getBean(name, Pool.class);
            for (long at = 63; at < MAX_SIZE; at += 64) {
                pool.memory().asSlice(at, 1).fill((byte) 0x55);
            }

            Workload run = new Workload(context.getBean(DemoProperties.class), actors, context.getBean(Summary.class));
            run.start();

            assertThat(run.awaitExitStatus()).isOne();
            assertThat(output).contains("Corrupt block in pool '" + name + "'");
        });
    }

    @Test
    void aBurstLargerThanThePoolsIsCountedAndSurvived() {
        workload.withPropertyValues("demo.burst-size=100MB").run(context -> {
            for (Pool pool : context.getBeansOfType(Pool.class).values()) {
                await().atMost(PATIENCE).until(() -> pool.stats().exhaustions() > 0);
            }
            context.stop();

            assertThat(context.getBean(Workload.class).awaitExitStatus()).isZero();
        });
    }

    @Test
    void theSeedDecidesTheWork() {
        assertThat(allocationsWithSeed(7)).isEqualTo(allocationsWithSeed(7)).isNotEqualTo(allocationsWithSeed(8));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void runsOnTheKindAndNumberOfThreadsAskedFor(boolean virtual) {
        cast.withPropertyValues("demo.threads=3", "demo.virtual-threads=" + virtual)
                .run(context -> {
                    List<Thread> threads = Collections.synchronizedList(new ArrayList<>());
                    context.getBean(Cast.class).perform(_ -> threads.add(Thread.currentThread()));

                    assertThat(threads.stream().distinct())
                            .hasSize(3)
                            .allMatch(thread -> thread.isVirtual() == virtual);
                });
    }

    @ParameterizedTest
    @CsvSource({
        "demo.threads=0, 1 to 1000",
        "demo.threads=1001, 1 to 1000",
        "demo.steady=0, 100ms to 365d",
        "demo.burst=-1s, 100ms to 365d",
        "demo.quiet=400d, 100ms to 365d",
        "demo.crowd=0, 100ms to 365d",
        "demo.crowd-threads=0, 1 to 2000",
        "demo.duration=0, 100ms to 365d",
        "demo.burst-size=1KB, 1MB to 4GB",
        "demo.treads=2, demo.treads"
    })
    void refusesABadSetting(String setting, String explanation) {
        workload.withPropertyValues(setting).run(context -> {
            assertThat(context).hasFailed();
            assertThat(NestedExceptionUtils.getMostSpecificCause(context.getStartupFailure()))
                    .hasMessageContaining(explanation);
        });
    }

    private List<Long> allocationsWithSeed(long seed) {
        List<Long> allocations = new ArrayList<>();
        cast.withPropertyValues("demo.seed=" + seed, "demo.crowd-threads=8").run(context -> {
            Cast actors = context.getBean(Cast.class);
            for (Phase phase : Phase.values()) {
                actors.perform(actor -> actor.step(phase, 1));
            }
            actors.perform(Actor::clear);
            context.getBeansOfType(Pool.class)
                    .values()
                    .forEach(pool -> allocations.add(pool.stats().allocations()));
        });
        return allocations;
    }
}
