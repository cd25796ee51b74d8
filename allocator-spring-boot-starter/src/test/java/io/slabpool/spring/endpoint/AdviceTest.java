package io.slabpool.spring.endpoint;

import static io.slabpool.spring.endpoint.Endpoints.describe;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.Store;
import io.slabpool.VariablePool;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;

class AdviceTest {

    private static final Pattern SENTENCE = Pattern.compile("Set (\\S+) to (\\S+): [^A-Z].*\\.");
    private static final int KEYS = 6000;

    private final ApplicationContextRunner runner = Endpoints.withCaches();

    @ParameterizedTest
    @CsvSource({"cache-size, 4", "max-cached-size, 1KB"})
    void followingAdviceOnTheSlotCachesRemovesIt(String key, String value) {
        follow(
                runner.withPropertyValues("allocator.pools.io.slot-size=64", "allocator.pools.io.cache-size=1024"),
                "io",
                "allocator.pools.io." + key,
                value,
                AdviceTest::churn);
    }

    @Test
    void followingAdviceOnAFullPoolRemovesIt() {
        follow(
                runner.withPropertyValues("allocator.pools[a.b].slot-size=64KB"),
                "a.b",
                "allocator.pools[a.b].max-size",
                "1MB",
                context -> hold(context.getBean(FixedPool.class), 24));
    }

    @ParameterizedTest
    @CsvSource({
        "books,          allocator.caching.caches.books.max-size,              4MB",
        "com.shop.Order, allocator.caching.caches[com.shop.Order].max-entries, 4000",
        "books,          allocator.pools.values.max-size,                      4MB"
    })
    void followingAdviceOnASpringCacheRemovesIt(String cache, String property, String value) {
        follow(runner, "values", property, value, context -> lookUp(context, cache));
    }

    @Test
    void aWellTunedPoolHasNone() {
        runner.withPropertyValues("allocator.pools.io.slot-size=64", "allocator.pools.io.cache-size=1024")
                .run(context -> {
                    churn(context);
                    lookUp(context, "books");

                    assertThat(describe(context, "io").advice()).isEmpty();
                    assertThat(describe(context, "values").advice()).isEmpty();
                });
    }

    @Test
    void anUndersizedCacheIsShownWithWhatTwiceTheSizeWouldGain() {
        runner.withPropertyValues("allocator.caching.max-entries=420").run(context -> {
            lookUp(context, "books");

            PoolDescriptor pool = describe(context, "values");
            assertThat(pool.caches()).singleElement().satisfies(books -> {
                assertThat(books.name()).isEqualTo("books");
                assertThat(books.entries()).isBetween(400L, 420L);
                assertThat(books.usedBytes()).isBetween(400_000L, 500_000L);
                assertThat(books.hits() + books.misses()).isEqualTo(10 * KEYS);
                assertThat(books.evictions()).isEqualTo(books.misses() - books.entries());
                assertThat(books.hitRatio()).isBetween(0.06, 0.08);
                assertThat(books.hitRatioAtTwiceTheSize()).isBetween(0.09, 0.19);
            });
            assertThat(pool.advice())
                    .singleElement()
                    .asString()
                    .startsWith("Set allocator.caching.caches.books.max-entries to ");
        });
    }

    @Test
    void whatTheApplicationBuildsIsAdvisedOnByItsBuilder() {
        runner.withBean(
                        FixedPool.class,
                        () -> FixedPool.builder("own", 1 << 16).maxSize(1 << 20).build())
                .run(context -> {
                    hold(context.getBean(FixedPool.class), 24);
                    assertThat(describe(context, "own").advice())
                            .singleElement()
                            .asString()
                            .startsWith("Set maxSize on the builder of pool 'own' to ");

                    try (Store store = context.getBean(VariablePool.class)
                            .store()
                            .name("ids")
                            .maxEntries(4000)
                            .build()) {
                        new SplittableRandom(1)
                                .ints(10 * KEYS, 0, KEYS)
                                .mapToObj(key ->
                                        ByteBuffer.allocate(4).putInt(key).array())
                                .filter(key -> store.get(key) == null)
                                .forEach(key -> store.put(key, key));
                        assertThat(describe(context, "values").advice())
                                .singleElement()
                                .asString()
                                .startsWith("Set maxEntries on the builder of store 'ids' to ");
                    }
                });
    }

    /** Runs the load until there is advice, and then as often in an application that has taken it. */
    private static void follow(
            ApplicationContextRunner base,
            String pool,
            String property,
            String value,
            Consumer<ApplicationContext> load) {
        List<List<String>> rounds = new ArrayList<>();
        base.withPropertyValues(property + "=" + value)
                .run(context -> await().pollInSameThread()
                        .atMost(Duration.ofMinutes(1))
                        .until(() -> {
                            load.accept(context);
                            rounds.add(describe(context, pool).advice());
                            return !rounds.getLast().isEmpty();
                        }));
        assertThat(rounds.getLast()).singleElement().asString().matches(SENTENCE);
        Matcher sentence = SENTENCE.matcher(rounds.getLast().getFirst());
        assertThat(sentence.find()).isTrue();
        assertThat(sentence.group(1)).isEqualTo(property);

        base.withPropertyValues(sentence.group(1) + "=" + sentence.group(2)).run(context -> {
            rounds.forEach(_ -> load.accept(context));
            assertThat(describe(context, pool).advice())
                    .as("after: %s", sentence.group())
                    .isEmpty();
        });
    }

    private static void churn(ApplicationContext context) {
        FixedPool pool = context.getBean(FixedPool.class);
        for (int round = 0; round < 2000; round++) {
            hold(pool, 500);
        }
    }

    private static void hold(FixedPool pool, int blocks) {
        long[] handles = LongStream.generate(pool::tryAllocate).limit(blocks).toArray();
        LongStream.of(handles).filter(handle -> handle != Pool.NONE).forEach(pool::free);
    }

    private static void lookUp(ApplicationContext context, String name) {
        Cache cache = context.getBean(CacheManager.class).getCache(name);
        new SplittableRandom(1)
                .ints(10 * KEYS, 0, KEYS)
                .filter(key -> cache.get(key) == null)
                .forEach(key -> cache.put(key, new byte[1000]));
    }
}
