package io.slabpool.spring.caching;

import static io.slabpool.spring.Contexts.starter;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.LoggingCacheErrorHandler;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.serializer.support.SerializationFailedException;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Methods whose results Java serialization refuses. */
@ExtendWith(OutputCaptureExtension.class)
class UnserializableResultsTest {

    private static final Duration PATIENCE = Duration.ofSeconds(30);

    record Plain(int run) {}

    record Holder<T>(T held, List<Holder<T>> others) implements Serializable {}

    static class Shop {
        private final AtomicInteger runs = new AtomicInteger();

        @Cacheable(cacheNames = "a", sync = true)
        public Plain sync() {
            return new Plain(runs.incrementAndGet());
        }

        @Cacheable("a")
        public Flux<Plain> flux() {
            return Flux.defer(() -> Flux.just(sync()));
        }

        @Cacheable(cacheNames = "a", sync = true)
        public Flux<Plain> syncFlux() {
            return flux();
        }

        @Cacheable(cacheNames = "a", sync = true)
        public Mono<Plain> syncMono() {
            return Mono.fromSupplier(this::sync);
        }

        @Cacheable(cacheNames = "a", sync = true)
        public CompletableFuture<Plain> syncFuture() {
            return completedFuture(sync());
        }

        @Cacheable("a")
        public Map<String, Holder<Plain[]>> nested() {
            return Map.of();
        }

        @Cacheable("a")
        public Optional<Holder<CharSequence>> fineByItsType() {
            return Optional.empty();
        }

        @Cacheable("b")
        public Plain fineByItsCache() {
            return sync();
        }

        @CacheEvict("a")
        public Plain fineAsItIsNotCached() {
            return sync();
        }
    }

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    @Import(Shop.class)
    static class Caching {}

    @Configuration(proxyBeanMethods = false)
    static class Logging implements CachingConfigurer {
        @Override
        public CacheErrorHandler errorHandler() {
            return new LoggingCacheErrorHandler();
        }
    }

    private final ApplicationContextRunner on = starter()
            .withUserConfiguration(Caching.class)
            .withPropertyValues(
                    "allocator.caching.pool=values",
                    "allocator.pools.values.max-size=8MB",
                    "allocator.caching.caches.b.serializer=fory");

    @Test
    void startupNamesThemAndTheCure(CapturedOutput output) {
        on.run(context -> assertThat(context).hasNotFailed());

        assertThat(output)
                .contains(
                        "Shop.sync cannot be cached",
                        "Shop.flux cannot",
                        "Shop.syncFuture cannot",
                        "Shop.nested cannot")
                .contains("$Plain is not Serializable", "serializer to fory")
                .doesNotContain("Shop.fine");
    }

    @Test
    void aFluxEndsWithItsValuesAndOtherResultsWithTheError(CapturedOutput output) {
        on.run(context -> {
            Shop shop = context.getBean(Shop.class);

            assertThat(shop.flux().collectList().block(PATIENCE)).containsExactly(new Plain(1));
            assertThatThrownBy(shop::sync).isInstanceOf(SerializationFailedException.class);
            assertThatThrownBy(() -> shop.syncFlux().blockLast(PATIENCE))
                    .isInstanceOf(SerializationFailedException.class);
            assertThat(shop.fineByItsCache()).isEqualTo(new Plain(4)).isEqualTo(shop.fineByItsCache());
        });
        assertThat(output).contains("Cache 'a' cannot serialize");
    }

    @Test
    void withAHandlerThatOnlyLogsEachCallRunsOnce(CapturedOutput output) {
        on.withUserConfiguration(Logging.class).run(context -> {
            Shop shop = context.getBean(Shop.class);

            assertThat(shop.sync()).isEqualTo(new Plain(1));
            assertThat(shop.syncFlux().blockLast(PATIENCE)).isEqualTo(new Plain(2));
            assertThat(shop.syncMono().block(PATIENCE)).isEqualTo(new Plain(3));
            assertThat(shop.syncFuture().join()).isEqualTo(new Plain(4));
            assertThat(shop.flux().blockLast(PATIENCE)).isEqualTo(new Plain(5));
        });
        assertThat(output).contains("Cache 'a' failed to get entry");
    }
}
