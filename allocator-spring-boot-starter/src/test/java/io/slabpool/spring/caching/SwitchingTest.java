package io.slabpool.spring.caching;

import static io.slabpool.spring.Contexts.starter;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.github.benmanes.caffeine.cache.CacheLoader;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.CaffeineSpec;
import com.github.benmanes.caffeine.cache.Expiry;
import io.slabpool.spring.caching.CaffeineSpecs.Spec;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** An application that had configured Caffeine, and now names a pool. */
@ExtendWith(OutputCaptureExtension.class)
class SwitchingTest {

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    static class Caching {}

    @Configuration(proxyBeanMethods = false)
    static class Customized {
        @Bean
        CacheManagerCustomizer<CacheManager> forAny() {
            return manager -> manager.getCache("made by the customizer");
        }

        @Bean
        CacheManagerCustomizer<CaffeineCacheManager> forCaffeine() {
            return manager -> manager.setAllowNullValues(false);
        }

        @Bean
        CacheLoader<Object, Object> loader() {
            return key -> key;
        }
    }

    private static final ApplicationContextRunner ON = starter(CacheAutoConfiguration.class)
            .withUserConfiguration(Caching.class)
            .withPropertyValues("allocator.caching.pool=values", "allocator.pools.values.max-size=8MB");

    static Stream<ApplicationContextRunner> waysToLimitCaffeine() {
        String spec = "maximumSize=100,expireAfterWrite=1s";
        return Stream.of(
                ON.withPropertyValues("spring.cache.caffeine.spec=" + spec),
                ON.withBean(CaffeineSpec.class, () -> CaffeineSpec.parse(spec)),
                ON.withPropertyValues("spring.cache.caffeine.spec=maximumSize=5")
                        .withBean(
                                Caffeine.class,
                                () -> Caffeine.newBuilder().maximumSize(100).expireAfterAccess(Duration.ofSeconds(1))));
    }

    @ParameterizedTest(name = "way {index}")
    @MethodSource("waysToLimitCaffeine")
    void sizeAndExpiryAreKept(ApplicationContextRunner runner, CapturedOutput output) {
        runner.run(context -> {
            PoolCache cache = filled(context, "books");

            assertThat(CacheFixture.entriesOf(cache)).isLessThanOrEqualTo(100);
            await().atMost(Duration.ofSeconds(30)).untilAsserted(() -> {
                assertThat(CacheFixture.entriesOf(cache)).isZero();
                assertThat(cache.store.stats().expirations()).isGreaterThanOrEqualTo(100);
            });
        });
        assertThat(output).doesNotContain("WARN");
    }

    @Test
    void ourOwnKeysWin() {
        ON.withPropertyValues(
                        "spring.cache.caffeine.spec=maximumSize=100,expireAfterWrite=0s",
                        "allocator.caching.caches.books.time-to-live=0",
                        "allocator.caching.caches.books.max-entries=200")
                .run(context -> {
                    assertThat(CacheFixture.entriesOf(filled(context, "books"))).isEqualTo(200);
                    assertThat(CacheFixture.entriesOf(filled(context, "other"))).isZero();
                });
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ' maximumSize = 1_000 , expireAfterWrite=10m,' | 1000 | PT10M |
            expireAfterAccess=2D,recordStats               |      |       | PT48H
            expireAfterWrite=PT0.5S,initialCapacity=9      |      | PT0.5S |
            """)
    void aSpecIsReadAsCaffeineReadsIt(String spec, Long size, Duration live, Duration idle, CapturedOutput output) {
        assertThat(CaffeineSpecs.parse(new Spec("the spec", spec)))
                .isEqualTo(new CacheSettings(live, idle, null, size, null, null));
        assertThat(Caffeine.from(spec)
                        .build()
                        .policy()
                        .expireAfterWrite()
                        .map(expiry -> expiry.getExpiresAfter())
                        .orElse(null))
                .isEqualTo(live);
        assertThat(output).doesNotContain("WARN");
    }

    @Test
    void whateverCannotApplyIsNamed(CapturedOutput output) {
        ON.withPropertyValues("spring.cache.caffeine.spec=softValues,maximumSize=many,expireAfterWrite=5")
                .run(context -> assertThat(context).hasNotFailed());
        ON.withBean(
                        Caffeine.class,
                        () -> Caffeine.newBuilder()
                                .expireAfter(Expiry.creating((_, _) -> Duration.ofSeconds(1)))
                                .removalListener((_, _, _) -> {}))
                .withUserConfiguration(Customized.class)
                .run(context -> assertThat(context.getBean(CacheManager.class).getCacheNames())
                        .containsExactly("made by the customizer"));

        assertThat(output)
                .contains(
                        "In spring.cache.caffeine.spec, softValues, maximumSize=many, expireAfterWrite=5 cannot apply")
                .contains("In the Caffeine bean, expireAfter(Expiry), removalListener cannot apply")
                .contains("'forCaffeine' has no effect", "'loader' has no effect")
                .doesNotContain("forAny");
    }

    private static PoolCache filled(ApplicationContext context, String name) {
        Cache cache = context.getBean(CacheManager.class).getCache(name);
        for (int key = 0; key < 300; key++) {
            cache.put(key, "value");
        }
        return (PoolCache) cache;
    }
}
