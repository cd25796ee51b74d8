package io.slabpool.spring.autoconfigure;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.Container;
import io.slabpool.spring.Contexts;
import io.slabpool.spring.PoolRegistry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

@ExtendWith(OutputCaptureExtension.class)
class StartupReportTest {

    private static final long MB = 1 << 20;

    private final ApplicationContextRunner runner = Contexts.starter()
            .withPropertyValues(
                    "allocator.defaults.max-size=8MB", "allocator.pools.orders.slot-size=64", "allocator.pools.io=");

    @Test
    void logsOneLinePerPool(CapturedOutput output) {
        runner.run(_ -> assertThat(output.getOut().lines().filter(line -> line.contains("Pool '")))
                .satisfiesExactly(
                        io -> assertThat(io).contains("Pool 'io': variable", "max-size 8MB"),
                        orders -> assertThat(orders)
                                .contains("Pool 'orders': fixed, slot-size 64B", "cache-size 256, release-delay 10s")));
    }

    @Test
    void theSettingsAreLoggedAsTheyCouldBeTyped(CapturedOutput output) {
        runner.withPropertyValues(
                        "allocator.pools.orders.slot-size=1500",
                        "allocator.pools.orders.max-size=1.5MB",
                        "allocator.pools.orders.release-delay=90s",
                        "allocator.pools.io.release-delay=250ms")
                .run(_ -> assertThat(output)
                        .contains(
                                "slot-size 1500B", "max-size 1536KB", "release-delay PT1M30S", "release-delay 0.25s"));
    }

    @ParameterizedTest
    @CsvSource({"0, 0B", "100, 100B", "65536, 64KB", "1610612736, 1.5GB", "2251799813685248, 2048TB"})
    void sizesAreWrittenInTheLargestUnitTheyFill(long bytes, String text) {
        assertThat(Spelling.roughly(bytes)).isEqualTo(text);
    }

    @Test
    void warnsOnlyWhenTheLimitsAndTheHeapExceedTheMemory(CapturedOutput output) {
        runner.run(context -> {
            PoolRegistry registry = context.getBean(PoolRegistry.class);

            new PoolReport(() -> registry, 100 * MB, () -> 116 * MB).afterSingletonsInstantiated();
            assertThat(output).doesNotContain("exceed");

            new PoolReport(() -> registry, 100 * MB, () -> 115 * MB).afterSingletonsInstantiated();
            assertThat(output).contains("limits (16MB) plus the heap (100MB) exceed the 115MB", "MaxDirectMemorySize");
        });
    }

    @Test
    void comparesAgainstTheContainersLimit(CapturedOutput output) {
        runner.withPropertyValues("allocator.defaults.max-size=1TB")
                .run(context -> assertThat(output)
                        .contains("exceed the "
                                + Spelling.roughly(
                                        context.getBean(Container.class).limitBytes())));
    }
}
