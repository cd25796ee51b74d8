package io.slabpool.spring.properties;

import static io.slabpool.spring.Contexts.starter;
import static io.slabpool.spring.Sources.variables;
import static io.slabpool.spring.Sources.yaml;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.slabpool.Container;
import io.slabpool.Pool;
import io.slabpool.spring.Cgroup;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.logging.Logger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.test.util.TestPropertyValues;

@ExtendWith(OutputCaptureExtension.class)
class ContainerPropertiesTest {

    @TempDir
    private Path dir;

    @ParameterizedTest
    @CsvSource({
        "pools.io.max-size, 40%,   false, 400000000",
        "pools.io.max-size, 40 %,  false, 400000000",
        "defaults.max-size, 12.5%, false, 125000000",
        "pools.io.max-size, 29%,   false, 290000000",
        "pools.io.max-size, 100%,  false, 1000000001",
        "defaults.max-size, 40%,   true,  398458880"
    })
    void aPercentageIsAShareOfTheContainersLimit(String key, String share, boolean hugePages, long bytes) {
        starter()
                .withPropertyValues(
                        Cgroup.in(dir, 1_000_000_001).property(),
                        "allocator." + key + "=" + share,
                        "allocator.pools.io.huge-pages=" + hugePages)
                .run(context ->
                        assertThat(context.getBean(Pool.class).maxSize()).isEqualTo(bytes));
    }

    @Test
    void aPercentageOfAnUnknownLimitIsRefused() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> Values.maxSize("40%", () -> Long.MAX_VALUE, false))
                .withMessageContaining("unknown");
    }

    @ParameterizedTest
    @CsvSource({
        "'pressure:', 0.9",
        "'pressure.threshold: 85%', 0.85",
        "'Pressure.Threshold: 0.5', 0.5",
        "'pressure.cgroup:', 0.9"
    })
    void theThresholdIsAShare(String line, double threshold) {
        starter()
                .withInitializer(yaml("allocator." + line))
                .run(context -> assertThat(context.getBean(Container.class).pressureThreshold())
                        .isEqualTo(threshold));
    }

    @Test
    void environmentVariablesOverrideAFile() {
        Cgroup.in(dir, 1 << 30);
        starter()
                .withInitializer(yaml("allocator.pressure.threshold: 50%"))
                .withInitializer(variables(
                        Map.of("ALLOCATOR_PRESSURE_THRESHOLD", "75%", "ALLOCATOR_PRESSURE_CGROUP", "\"" + dir + "\" ")))
                .run(context -> assertThat(context.getBean(Container.class))
                        .returns(0.75, Container::pressureThreshold)
                        .returns(1L << 30, Container::limitBytes));
    }

    @Test
    void propertiesThatComeLateCount() {
        String cgroup = Cgroup.in(dir, 1 << 30).property();
        starter()
                .withPropertyValues("allocator.pools.io.max-size=25%")
                .withInitializer(context -> context.getBeanFactory()
                        .registerSingleton("late", (BeanFactoryPostProcessor)
                                _ -> TestPropertyValues.of(cgroup).applyTo(context)))
                .run(context ->
                        assertThat(context.getBean(Pool.class).maxSize()).isEqualTo(1 << 28));
    }

    @Test
    void propertiesThatComeAfterAPoolWasNeededGetAWarning(CapturedOutput output) {
        starter()
                .withPropertyValues("allocator.pools.io=")
                .withInitializer(context -> context.getBeanFactory()
                        .registerSingleton("late", (BeanFactoryPostProcessor) beans -> {
                            beans.getBean("io");
                            TestPropertyValues.of("allocator.pressure.enabled=false")
                                    .applyTo(context);
                        }))
                .run(_ -> assertThat(output).containsOnlyOnce("allocator.pressure keeps its earlier settings"));
    }

    /** The engine logs through the JDK, which reaches the captured output only while some application bridges it. */
    @Test
    void aMissingDirectoryGetsOneWarning() {
        Path missing = dir.resolve("missing");
        List<String> logged = new CopyOnWriteArrayList<>();
        Logger engine = Logger.getLogger("io.slabpool");
        engine.setFilter(entry -> logged.add(entry.getMessage()));
        try {
            starter()
                    .withPropertyValues("allocator.pressure.cgroup=" + missing, "allocator.pools.io.max-size=1%")
                    .run(context -> assertThat(context.getBean(Container.class).isLimited())
                            .isFalse());
        } finally {
            engine.setFilter(null);
        }

        assertThat(logged).filteredOn(line -> line.contains(missing.toString())).hasSize(1);
    }
}
