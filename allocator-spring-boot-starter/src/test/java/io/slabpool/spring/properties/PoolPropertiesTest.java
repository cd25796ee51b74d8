package io.slabpool.spring.properties;

import static io.slabpool.spring.Contexts.starter;
import static io.slabpool.spring.Sources.properties;
import static io.slabpool.spring.Sources.variables;
import static io.slabpool.spring.Sources.yaml;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.LeakDetection;
import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.context.ApplicationContext;
import org.springframework.util.unit.DataSize;

class PoolPropertiesTest {

    private static final String YAML = """
            allocator:
              defaults:
                release-delay: 1m
                cache-size: 9
              pools:
                net-io:
                  slot-size: 100
                  alignment: 64
                  max-size: 1.5GB
                  slab-size: 1MB
                  cache-size: 512
                  wipe-on-free: true
                  leak-detection: off
            """;

    private static final List<Object> NET_IO =
            List.of(100L, 64L, 3L << 29, 1L << 20, 512, Duration.ofMinutes(1), true, LeakDetection.OFF);

    static List<String> savedDifferently() {
        return List.of(
                YAML,
                "\uFEFF" + YAML,
                YAML.replace("\n", "\r\n"),
                YAML.replaceAll(": (.+)", ": \"$1\""),
                YAML.replaceAll(": (.+)", ": '$1'"),
                YAML.replace("slot-size", "slotSize").replace("max-size", "max_size"));
    }

    @ParameterizedTest
    @MethodSource("savedDifferently")
    void everyKeyReachesThePoolHoweverTheFileWasSaved(String text) {
        starter()
                .withInitializer(yaml(text))
                .run(context -> assertThat(settings(stats(context, "net-io"))).isEqualTo(NET_IO));
    }

    @Test
    void aPropertiesFileMayHaveAByteOrderMarkAndStraySpaces() {
        starter()
                .withInitializer(properties("\uFEFFallocator.pools.io.max-size = 64 MB \r\n"))
                .run(context -> assertThat(stats(context, "io").maxBytes()).isEqualTo(64 << 20));
    }

    @ParameterizedTest
    @ValueSource(strings = {"io:", "io: {}", "\"[io]\":"})
    void aPoolWithNoKeysTakesTheDefaults(String pool) {
        starter()
                .withInitializer(yaml("allocator:\n  defaults.cache-size: 9\n  jetty:\n  pools:\n    " + pool))
                .run(context -> assertThat(stats(context, "io").cacheSize()).isEqualTo(9));
    }

    @ParameterizedTest
    @ValueSource(strings = {"off", "OFF", "Off", "'off'", "\"${level:off}\""})
    void theseAreOneLeakLevel(String typed) {
        starter()
                .withInitializer(yaml("allocator.pools.io.leak-detection: " + typed))
                .run(context -> assertThat(stats(context, "io").leakDetection()).isEqualTo(LeakDetection.OFF));
    }

    @ParameterizedTest
    @ValueSource(strings = {"a.b", "größe", "my pool", "<b>"})
    void anyNameBindsInBrackets(String name) {
        starter()
                .withInitializer(yaml("allocator:\n  pools:\n    \"[" + name + "]\":\n      slot-size: 32"))
                .run(context ->
                        assertThat(context.getBean(name, Pool.class).name()).isEqualTo(name));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "ALLOCATOR_POOLS_NETIO_CACHESIZE",
                "ALLOCATOR_POOLS_NET_IO_CACHE_SIZE",
                "ALLOCATOR_POOLS_NETIO_CACHE_SIZE",
                "allocator_pools_netio_cachesize",
                "allocator.pools.netIo.cacheSize"
            })
    void anEnvironmentVariableOverridesADashedPoolWithoutMakingAnother(String variable) {
        starter()
                .withInitializer(yaml(YAML))
                .withInitializer(variables(Map.of(variable, "64")))
                .run(context -> {
                    assertThat(names(context)).containsExactly("net-io");
                    assertThat(stats(context, "net-io").cacheSize()).isEqualTo(64);
                    assertThat(stats(context, "net-io").slotSize()).isEqualTo(100);
                });
    }

    @Test
    void theEnvironmentAloneCanDefinePoolsAndDefaults() {
        Map<String, String> variables = Map.of(
                "ALLOCATOR_POOLS_TIER_2_SLOT_SIZE", "1K",
                "ALLOCATOR_DEFAULTS_WIPE_ON_FREE", "true",
                "ALLOCATOR_PORT", "tcp://127.0.0.1:80",
                "ALLOCATOR_SERVICE_HOST", "127.0.0.1");
        starter().withInitializer(variables(variables)).run(context -> {
            assertThat(names(context)).containsExactly("tier-2");
            assertThat(stats(context, "tier-2").slotSize()).isEqualTo(1024);
            assertThat(stats(context, "tier-2").wipeOnFree()).isTrue();
        });
    }

    @Test
    void aHigherSourceMayAddAPoolWithASimilarName() {
        starter()
                .withInitializer(yaml("allocator.pools.shard-1.cache-size: 1"))
                .withPropertyValues("allocator.pools.shard-2.cache-size=2", "allocator.pools.shared-1.max-size=1MB")
                .run(context -> assertThat(names(context)).containsExactly("shard-1", "shard-2", "shared-1"));
    }

    @Test
    void aNameKeepsItsSpellingWhenAVariableMentionsItFirst() {
        starter()
                .withInitializer(variables(Map.of("ALLOCATOR_POOLS_NETIO_CACHESIZE", "1")))
                .withPropertyValues("allocator.pools.netIo.cache-size=2")
                .run(context -> assertThat(stats(context, "netIo").cacheSize()).isEqualTo(2));
    }

    @Test
    void aProfileOverridesTheFileAndTheCommandLineOverridesBoth(@TempDir Path dir) throws Exception {
        Files.writeString(dir.resolve("application.yml"), YAML);
        Files.writeString(dir.resolve("application-small.properties"), """
                allocator.pools.net-io.max-size=8MB
                allocator.pools.net-io.cache-size=1
                """);
        try (var app = Apps.builder(AllocatorAutoConfiguration.class)
                .web(WebApplicationType.NONE)
                .run(
                        "--spring.config.location=" + dir.toUri(),
                        "--spring.profiles.active=small",
                        "--allocator.pools.net-io.cacheSize=2")) {
            assertThat(settings(stats(app, "net-io")))
                    .isEqualTo(
                            List.of(100L, 64L, 8L << 20, 1L << 20, 2, Duration.ofMinutes(1), true, LeakDetection.OFF));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "allocator.defaults, 0.25, 0.25",
        "allocator.pools.io, 5 %, 0.05",
        "allocator.pools.io, .5, 0.5",
        "allocator.pools.io, 0.0005, 0.0005",
        "allocator.pools.io, 0, 0"
    })
    void theBudgetCompactionAndGuardReachThePool(String prefix, String typed, double share) {
        starter()
                .withPropertyValues("allocator.pools.io=")
                .withInitializer(
                        yaml(prefix + ": {max-cached-size: 3MiB, guard-views: on, compaction-share: " + typed + "}"))
                .run(context -> assertThat(stats(context, "io"))
                        .extracting(PoolStats::maxCachedBytes, PoolStats::guardViews, PoolStats::compactionShare)
                        .containsExactly(3L << 20, true, share));
    }

    @Test
    void theDefaultsAreTheEngines() {
        try (Pool plain = VariablePool.builder("plain").build()) {
            starter()
                    .withPropertyValues("allocator.pools.io=")
                    .run(context -> assertThat(PoolProperties.of(stats(context, "io")))
                            .isEqualTo(PoolProperties.of(plain.stats())));
        }
    }

    @ConfigurationProperties("upload")
    record Upload(DataSize limit) {}

    @EnableConfigurationProperties(Upload.class)
    static class WithUpload {}

    @Test
    void theApplicationsOwnPropertiesConvertAsBefore() {
        var runner = starter()
                .withUserConfiguration(WithUpload.class)
                .withPropertyValues("allocator.pools.io.max-size=64MiB");

        runner.withPropertyValues("upload.limit=64MB")
                .run(context -> assertThat(context).hasNotFailed());
        runner.withPropertyValues("upload.limit=64MiB")
                .run(context -> assertThat(context).getFailure().hasStackTraceContaining("upload.limit"));
    }

    private static List<Object> settings(PoolStats stats) {
        return List.of(
                stats.slotSize(),
                stats.alignment(),
                stats.maxBytes(),
                stats.slabSize(),
                stats.cacheSize(),
                stats.releaseDelay(),
                stats.wipeOnFree(),
                stats.leakDetection());
    }

    private static List<String> names(ApplicationContext context) {
        return context.getBean(PoolRegistry.class).pools().stream()
                .map(Pool::name)
                .toList();
    }

    private static PoolStats stats(ApplicationContext context, String pool) {
        return context.getBean(PoolRegistry.class).get(pool).stats();
    }
}
