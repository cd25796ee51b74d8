package io.slabpool.spring.properties;

import static io.slabpool.spring.Contexts.starter;
import static io.slabpool.spring.Sources.variables;
import static io.slabpool.spring.Sources.yaml;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

import io.slabpool.FixedPool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.PoolBuilderCustomizer;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.diagnostics.FailureAnalysis;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

class AllocatorFailureAnalyzerTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            allocator.pools.io.max-sise       | Did you mean allocator.pools.io.max-size?
            allocator.pools.io.max.size       | Did you mean allocator.pools.io.max-size?
            allocator.pools.io.colour         | The keys of a pool are slot-size, alignment,
            allocator.pools.io                | Write each setting as allocator.pools.<name>.<key>
            allocator.pools                   | Write each pool as allocator.pools.<name>.<key>
            allocator.pools.max-size          | The pool's name is missing
            allocator.pools[0].max-size       | not a list
            allocator.pools.a.b.max-size      | allocator.pools[a.b].max-size, or "[a.b]"
            allocator.pools.größe.max-size    | needs brackets
            allocator.pools.订单.max-size      | needs brackets
            allocator.pools.my pool.max-size  | needs brackets
            allocator.orders.slot-size        | Did you mean allocator.pools.orders.slot-size?
            allocator.pool.io.max-size        | Did you mean allocator.pools.io.max-size?
            allocator.default.max-size        | Did you mean allocator.defaults.max-size?
            allocator.max-size                | Did you mean allocator.defaults.max-size?
            allocator.defaults.cahce-size     | Did you mean allocator.defaults.cache-size?
            allocator.enable                  | Did you mean allocator.enabled?
            allocator.pressure.treshold       | Did you mean allocator.pressure.threshold?
            allocator.presure.enabled         | Did you mean allocator.pressure.enabled?
            allocator.pressure                | The keys under allocator.pressure are enabled, threshold, cgroup.
            allocator.jetty.pools             | Did you mean allocator.jetty.pool?
            allocator.netty.poool             | Did you mean allocator.netty.pool?
            allocator.netty.web.client        | Did you mean allocator.netty.web-client?
            allocator.netty                   | The keys under allocator.netty are pool, server, web-client,
            allocator.caching.time-to-life    | Did you mean allocator.caching.time-to-live?
            allocator.caching.caches.a.max    | The keys under allocator.caching are pool,
            allocator.caching.caches.a.maxsiz | Did you mean allocator.caching.caches.a.max-size?
            allocator.colour                  | a pool goes under allocator.pools
            """)
    void anUnknownKeyIsNamedWithItsOriginAndTheLikelyFix(String key, String fix) {
        FailureAnalysis analysis = analyze(starter().withInitializer(yaml("# comment\n" + key + ": 1GB")));

        assertThat(analysis.getDescription()).contains("Unknown property " + key, "\"1GB\"", "application.yml] - 2:");
        assertThat(analysis.getAction()).contains(fix);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            allocator.pools.io.max-size       | 1,5GB | with a point for decimals
            allocator.pools.io.max-size       | 0%    | above 0% and up to 100%
            allocator.defaults.max-size       | 101%  | above 0% and up to 100%
            allocator.pools.io.max-size       | 4,5%  | such as 40% or 12.5%
            allocator.pools.io.max-size       | -5%   | such as 40% or 12.5%
            allocator.pressure.threshold      | 90    | at most 1
            allocator.pressure.threshold      | 0%    | above 0
            allocator.pressure.threshold      | high  | a share from 0 to 1
            allocator.pressure.enabled        | maybe | true or false
            allocator.pools.io.max-size       | -1    | a positive size
            allocator.pools.io.max-size       | 0     | from 1 byte to 1TB
            allocator.pools.io.max-size       | 2TB   | from 1 byte to 1TB
            allocator.pools.io.max-size       | ${no} | a positive size
            allocator.pools.io.slot-size      | ''    | a positive size
            allocator.pools.io.slot-size      | 1GB   | from 1 byte to max-size
            allocator.pools.io.alignment      | 24    | a power of two
            allocator.pools.io.slab-size      | 100KB | a power of two
            allocator.pools.io.cache-size     | -1    | a whole number of slots
            allocator.pools.io.cache-size     | 1MB   | a whole number of slots
            allocator.pools.io.release-delay  | 10    | with its unit
            allocator.pools.io.wipe-on-free   | maybe | true or false
            allocator.pools.io.leak-detection | loud  | off, sampled or full
            allocator.pools.io.guard-views    | maybe | true or false
            allocator.pools.io.huge-pages     | maybe | true or false
            allocator.pools.io.max-cached-size  | -1  | a positive size
            allocator.pools.io.compaction-share | 0,5 | with a point for decimals
            allocator.pools.io.compaction-share | 10  | from 0 to 1
            allocator.defaults.alignment      | 24    | a power of two
            allocator.enabled                 | flase | true or false
            """)
    void anInvalidValueIsNamedWithItsOriginAndWhatIsValid(String key, String value, String valid) {
        FailureAnalysis analysis = analyze(starter().withInitializer(yaml("# comment\n" + key + ": " + value)));

        assertThat(analysis.getDescription())
                .contains("Invalid value for " + key, '"' + value + '"', "application.yml] - 2:");
        assertThat(analysis.getAction()).contains(key, valid);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            allocator.defaults:/  max-size:~1GB        | max-size:<U+00A0>1GB
            allocator.defaults: ~                      | Value: "<U+00A0>"
            allocator.pools:/  io~:/    max-size: 1GB  | allocator.pools.io<U+00A0>.max-size
            allocator:/  enabled:~false                | enabled:<U+00A0>false
            """)
    void aNoBreakSpaceIsShownAndNamed(String text, String shown) {
        FailureAnalysis analysis =
                analyze(starter().withInitializer(yaml(text.replace('/', '\n').replace('~', '\u00a0'))));

        assertThat(analysis.getDescription()).contains(shown);
        assertThat(analysis.getAction()).contains("<U+00A0> is a NO-BREAK SPACE", "ordinary space");
    }

    @Test
    void anInheritedValueIsBlamedWhereItWasTyped() {
        FailureAnalysis analysis = analyze(starter().withInitializer(yaml("""
                allocator.defaults.slab-size: 64KB
                allocator.pools.small.slot-size: 64
                allocator.pools.frames.slot-size: 1MB
                """)));

        assertThat(analysis.getDescription())
                .containsSubsequence(
                        "allocator.defaults.slab-size", "- 1:", "'frames'", "allocator.pools.frames.slot-size", "- 3:");
        assertThat(analysis.getAction()).contains("allocator.defaults.slab-size", "from 1048576");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ALLOCATOR_POOLS_ORDERS_CACHESISE  | Did you mean ALLOCATOR_POOLS_ORDERS_CACHESIZE?
            ALLOCATOR_POOLS_ORDERS_CACHE_SISE | Did you mean ALLOCATOR_POOLS_ORDERS_CACHESIZE?
            ALLOCATOR_ORDERS_CACHESIZE        | Did you mean ALLOCATOR_POOLS_ORDERS_CACHESIZE?
            ALLOCATOR_ENABLE                  | Did you mean ALLOCATOR_ENABLED?
            ALLOCATOR_NETTY_SERVR             | Did you mean ALLOCATOR_NETTY_SERVER?
            ALLOCATOR_NETTY_WEBC_LIENT        | Did you mean ALLOCATOR_NETTY_WEBCLIENT?
            ALLOCATOR_CACHING_POOOL           | Did you mean ALLOCATOR_CACHING_POOL?
            ALLOCATOR_POOLS_CACHE_SIZE        | The pool's name is missing
            ALLOCATOR_POOLS_ODRERS_CACHESIZE  | Did you mean pool 'orders'?
            ALLOCATOR_POOLS_ORDERS_CACHESIZE  | it must be a whole number
            """)
    void anEnvironmentVariableIsHeldToTheSameRules(String variable, String fix) {
        FailureAnalysis analysis = analyze(starter()
                .withInitializer(yaml("allocator.pools.orders.slot-size: 64"))
                .withInitializer(variables(Map.of(variable, "many"))));

        assertThat(analysis.getDescription()).contains(variable, "\"many\"", "systemEnvironment");
        assertThat(analysis.getAction()).contains(fix);
    }

    @Test
    void anAdaptersKeysAreKnownInEverySpellingThatBinds() {
        starter()
                .withInitializer(yaml("""
                        allocator.netty:
                        allocator.netty.grpcServer: false
                        allocator.caching.caches:
                          idle:
                          "[com.shop.Order]":
                            time_to_idle: 1m
                        """))
                .withInitializer(variables(Map.of(
                        "ALLOCATOR_NETTY_WEB_CLIENT", "false",
                        "ALLOCATOR_NETTY_GRPCCLIENT", "false",
                        "ALLOCATOR_CACHING_CACHES_BOOKS_TIME_TO_LIVE", "1h",
                        "ALLOCATOR_CACHING_CACHES_BOOKS_MAXSIZE", "1MB")))
                .run(context -> assertThat(context).hasNotFailed());
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void bootPrintsOurAnalysisOfAnAdaptersKeyAndNotItsOwn(CapturedOutput output) {
        assertThatException()
                .isThrownBy(() -> Apps.builder(Everything.class)
                        .web(WebApplicationType.NONE)
                        .run("--allocator.netty.poool=io"));

        assertThat(output).contains("Did you mean allocator.netty.pool?").doesNotContain("Failed to bind properties");
    }

    @EnableAutoConfiguration
    static class Everything {}

    @Test
    void namesThatPropertiesCannotTellApartAreRefused() {
        FailureAnalysis analysis = analyze(starter().withInitializer(yaml("""
                allocator.pools.net-io.slot-size: 64
                allocator.pools.netio.max-size: 1GB
                """)));

        assertThat(analysis.getDescription()).contains("'net-io'", "'netio'");
    }

    @Test
    void twoPoolsOfOneNameAreRefused() {
        FailureAnalysis analysis = analyze(starter()
                .withPropertyValues("allocator.pools.orders.cache-size=1")
                .withBean(
                        "orders",
                        FixedPool.class,
                        () -> FixedPool.builder("orders", 8).build()));

        assertThat(analysis.getDescription()).contains("Two pools are named 'orders'");
    }

    @Test
    void aCustomizersValueIsNotBlamedOnAPropertyThatWasNeverSet() {
        FailureAnalysis analysis = analyze(starter()
                .withPropertyValues("allocator.pools.frames.slot-size=1MB")
                .withBean(PoolBuilderCustomizer.class, () -> (_, builder) -> builder.slabSize(4096)));

        assertThat(analysis.getDescription()).contains("Pool 'frames' cannot be built", "PoolBuilderCustomizer");
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void bootPrintsTheAnalysisEvenWithLazyInitialization(@TempDir Path dir, CapturedOutput output) throws Exception {
        Path file = Files.writeString(dir.resolve("application.yml"), "allocator.pools.io.slot-size: 1GB");

        assertThatException()
                .isThrownBy(() -> Apps.builder(AllocatorAutoConfiguration.class)
                        .web(WebApplicationType.NONE)
                        .lazyInitialization(true)
                        .run("--spring.config.location=" + file.toUri()));

        assertThat(output)
                .containsSubsequence(
                        "APPLICATION FAILED TO START",
                        "allocator.pools.io.slot-size",
                        "application.yml] - 1:31",
                        "Action");
    }

    private static FailureAnalysis analyze(ApplicationContextRunner runner) {
        AtomicReference<Throwable> failure = new AtomicReference<>();
        runner.run(context -> failure.set(context.getStartupFailure()));
        assertThat(failure.get()).as("the startup failure").isNotNull();
        FailureAnalysis analysis = new AllocatorFailureAnalyzer().analyze(failure.get());
        assertThat(analysis).as("the analysis of %s", failure.get()).isNotNull();
        return analysis;
    }
}
