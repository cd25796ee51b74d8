package io.slabpool.spring.caching;

import static io.slabpool.spring.Contexts.starter;
import static io.slabpool.spring.Sources.variables;
import static io.slabpool.spring.Sources.yaml;
import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Docs;
import io.slabpool.spring.Jvm;
import io.slabpool.spring.caching.CacheSettings.Serializer;
import java.io.File;
import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

@ExtendWith(OutputCaptureExtension.class)
class AllocatorCachingAutoConfigurationTest {

    private static final String[] ON = {"allocator.caching.pool=values", "allocator.pools.values.max-size=8MB"};

    record Book(int edition) implements Serializable {}

    /** Every call that is not served from the cache makes a new edition. */
    static class Library {
        private final AtomicInteger editions = new AtomicInteger();

        @Cacheable("books")
        public Book plain(int key) {
            return new Book(editions.incrementAndGet());
        }

        @Cacheable(cacheNames = "books", sync = true)
        public Book sync(int key) {
            return plain(key);
        }

        @Cacheable("books")
        public Optional<Book> absentAtFirst(int key) {
            return editions.getAndIncrement() == 0 ? Optional.empty() : Optional.of(plain(key));
        }

        @Cacheable("books")
        public CompletableFuture<Book> future(int key) {
            return completedFuture(plain(key));
        }

        @Cacheable("books")
        public CompletableFuture<Optional<Book>> futureOptional(int key) {
            return completedFuture(Optional.of(plain(key)));
        }

        @Cacheable(cacheNames = "books", sync = true)
        public Mono<Book> mono(int key) {
            return Mono.fromSupplier(() -> plain(key));
        }

        @Cacheable("books")
        public Flux<Book> flux(int key) {
            return Flux.just(plain(key), plain(key));
        }

        @CacheEvict(cacheNames = "books", allEntries = true)
        public void forget() {}
    }

    @Configuration(proxyBeanMethods = false)
    @EnableCaching
    @Import(Library.class)
    static class Caching {}

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    @EnableCaching
    static class App {
        public static void main(String[] args) {
            try (var context = SpringApplication.run(App.class, args)) {
                System.out.println("got "
                        + context.getBean(CacheManager.class).getCache("a").get(1, () -> "one"));
            } catch (RuntimeException reported) {
                System.out.println("did not start");
            }
        }
    }

    private final ApplicationContextRunner withoutCaching = starter(CacheAutoConfiguration.class);
    private final ApplicationContextRunner off = withoutCaching.withUserConfiguration(Caching.class);
    private final ApplicationContextRunner on = off.withPropertyValues(ON);

    @Test
    void annotatedMethodsAreCachedInThePoolUntilTheContextCloses(CapturedOutput output) {
        on.run(context -> {
            Library library = context.getBean(Library.class);
            VariablePool pool = context.getBean(VariablePool.class);

            assertThat(library.absentAtFirst(0)).isEmpty();
            assertThat(library.absentAtFirst(0)).isEmpty();
            assertThat(library.plain(1)).isEqualTo(library.plain(1)).isNotEqualTo(library.plain(2));
            assertThat(library.sync(3)).isEqualTo(library.sync(3));
            assertThat(library.future(4).join()).isEqualTo(library.future(4).join());
            assertThat(library.mono(5).block()).isEqualTo(library.mono(5).block());
            assertThat(library.flux(6).collectList().block())
                    .isEqualTo(library.flux(6).collectList().block());
            assertThat(library.futureOptional(7).join())
                    .isPresent()
                    .isEqualTo(library.futureOptional(7).join());
            assertThat(pool.stats().movableBlocks())
                    .as("the entries and their index")
                    .isEqualTo(8 + 1);

            Book before = library.plain(1);
            library.forget();
            assertThat(library.plain(1)).isNotEqualTo(before);
            assertThat(pool.stats().liveBlocks()).isEqualTo(1 + 1);

            context.close();
            assertThat(pool.stats().liveBlocks()).isZero();
        });
        assertThat(output).doesNotContain("WARN");
    }

    @Test
    void withoutThePropertyOrWithTheStarterOffBootChooses() {
        off.run(context -> assertThat(context).hasSingleBean(CaffeineCacheManager.class));
        on.withPropertyValues("allocator.caching.pool=")
                .run(context -> assertThat(context).hasSingleBean(CaffeineCacheManager.class));
        on.withPropertyValues("allocator.enabled=false")
                .run(context -> assertThat(context).hasSingleBean(CaffeineCacheManager.class));
    }

    @Test
    void anApplicationsOwnManagerWins(CapturedOutput output) {
        on.withBean("own", CacheManager.class, ConcurrentMapCacheManager::new)
                .run(context ->
                        assertThat(context).getBeanNames(CacheManager.class).containsExactly("own"));

        assertThat(output).contains("allocator.caching.pool has no effect", "of its own");
    }

    @Test
    void theLogSaysWhyAPropertyHasNoEffect(CapturedOutput output) {
        withoutCaching.withPropertyValues(ON).run(context -> assertThat(context).doesNotHaveBean(CacheManager.class));
        on.withPropertyValues("spring.cache.type=none")
                .run(context -> assertThat(context).hasSingleBean(NoOpCacheManager.class));
        on.withPropertyValues("spring.cache.type=caffeine", "spring.cache.jcache.provider=com.example.Provider")
                .run(context -> assertThat(context).hasSingleBean(PoolCacheManager.class));
        off.withPropertyValues("allocator.caching.time-to-live=1s")
                .run(context -> assertThat(context).hasSingleBean(CaffeineCacheManager.class));

        assertThat(output)
                .contains(
                        "@EnableCaching",
                        "spring.cache.type is none",
                        "spring.cache.jcache.provider has no effect",
                        "allocator.caching.time-to-live has no effect, because allocator.caching.pool is not set");
    }

    @Test
    void aSizeWithoutItsUnitGetsAWarning(CapturedOutput output) {
        on.withPropertyValues("allocator.caching.max-size=64", "allocator.pools.values.max-size=288")
                .run(context -> assertThat(context).hasNotFailed());

        assertThat(output).contains("allocator.caching.max-size is 64 bytes", "pool 'values' is 288 bytes");
    }

    @ParameterizedTest
    @CsvSource({"2MB, 2097152", "+2MB, 2097152", "2 MiB, 2097152", "1.5m, 1572864", "4096, 4096", "'', 3145728"})
    void aCachesSizeMayBeSpelledAsAPoolsIs(String size, long bytes) {
        on.withPropertyValues("allocator.caching.max-size=3MB", "allocator.caching.caches.books.max-size=" + size)
                .run(context -> assertThat(context.getBean(CachingProperties.class)
                                .settingsOf("books")
                                .maxBytes())
                        .isEqualTo(bytes));
    }

    @Test
    void cacheNamesLimitTheCaches() {
        on.withPropertyValues("spring.cache.cache-names=books, authors").run(context -> {
            CacheManager manager = context.getBean(CacheManager.class);
            assertThat(manager.getCache("other")).isNull();
            assertThat(manager.getCacheNames()).containsExactly("authors", "books");
        });
    }

    @Test
    void aCachesOwnSettingsOverrideThoseForAllUnderAnySpelling() {
        on.withInitializer(yaml("""
                        allocator.caching:
                          time-to-live: 10m
                          max-size: 2MB
                          caches:
                            userProfiles: {time-to-idle: 1m, max-entries: 5, serializer: fory}
                            "[com.shop.Order]": {time-to-live: 0}
                        """))
                .withInitializer(variables(Map.of(
                        "ALLOCATOR_CACHING_CACHES_USERPROFILES_MAXSIZE", "1MB",
                        "ALLOCATOR_CACHING_CACHES_PRICELIST_ONHEAP", "true",
                        "ALLOCATOR_CACHING_CACHES_PRICELIST_TIMETOLIVE", "5s")))
                .run(context -> {
                    CachingProperties properties = context.getBean(CachingProperties.class);
                    Duration usual = Duration.ofMinutes(10);
                    String size = "2MB";
                    assertThat(properties.settingsOf("other"))
                            .isEqualTo(new CacheSettings(usual, null, size, null, null, null));
                    assertThat(properties.settingsOf("userProfiles"))
                            .isEqualTo(
                                    new CacheSettings(usual, Duration.ofMinutes(1), "1MB", 5L, Serializer.FORY, null));
                    assertThat(properties.settingsOf("price-list"))
                            .isEqualTo(new CacheSettings(Duration.ofSeconds(5), null, size, null, null, true));
                    assertThat(properties.settingsOf("com.shop.Order").timeToLive())
                            .isZero();

                    PoolCache orders =
                            (PoolCache) context.getBean(CacheManager.class).getCache("com.shop.Order");
                    assertThat(orders.store.stats().limitBytes()).isEqualTo(2 << 20);
                });
    }

    @Test
    void anEmptySectionIsNoFault() {
        off.withInitializer(yaml("allocator:\n  caching:\n"))
                .run(context -> assertThat(context).hasNotFailed());
        on.withInitializer(yaml("allocator.caching:\n  caches:\n"))
                .run(context -> assertThat(context).hasNotFailed());
        on.withInitializer(yaml("allocator.caching.caches:\n  books:\n"))
                .run(context -> assertThat(context).hasNotFailed());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            allocator.caching.pool=valeus                 | There is no pool 'valeus'. The pools are [values].
            allocator.pools.values.slot-size=64           | a max-size and no slot-size
            allocator.caching.ttl=1m                      | allocator.caching.ttl
            allocator.caching.caches.books.maxsise=1MB    | allocator.caching.caches.books.maxsise
            allocator.caching.time-to-live=soon           | allocator.caching.time-to-live
            allocator.caching.time-to-idle=-1s            | Change allocator.caching.time-to-idle
            allocator.caching.caches.books.max-size=0     | Change allocator.caching.caches.books.max-size
            allocator.caching.max-size=10%                | Change allocator.caching.max-size: it must be a positive size
            allocator.caching.max-entries=0               | Change allocator.caching.max-entries
            allocator.caching.serializer=kryo             | allocator.caching.serializer
            allocator.caching.caches.books.on-heap=maybe  | allocator.caching.caches.books.on-heap
            allocator.caching.caches.boks.max-size=1MB    | spring.cache.cache-names allows only [books]
            """)
    void aWrongSettingStopsStartup(String property, String report) {
        on.withPropertyValues("spring.cache.cache-names=books", property)
                .run(context -> assertThat(context).getFailure().hasStackTraceContaining(report));
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            (caffeine|fory)-.*; spring.cache.caffeine.spec=maximumSize=5; got one
            caffeine-.*; allocator.caching.on-heap=true; Add the dependency com.github.ben-manes.caffeine:caffeine
            .*(boot-cache|context-support).*; allocator.caching.on-heap=true; Add the dependency org.springframework.boot:spring-boot-starter-cache
            fory-.*; allocator.caching.caches.a.serializer=fory; Add the dependency org.apache.fory:fory-core
            .*(caffeine|fory|boot-cache|context-support|actuator|health|boot-micrometer).*|micrometer-(core|jakarta|registry).*; a=b; got one
            """)
    void noLibraryIsRequiredUntilAPropertyAsksForIt(String excludedJars, String property, String expected)
            throws Exception {
        List<String> classPath = Jvm.CLASS_PATH.stream()
                .filter(entry -> !new File(entry).getName().matches(excludedJars + "|.*(jetty|web|netty).*"))
                .toList();

        assertThat(Jvm.java(classPath, Map.of(), App.class.getName(), "--" + ON[0], "--" + ON[1], "--" + property))
                .contains(expected)
                .doesNotContain("NoClassDefFoundError");
    }

    @Test
    void theMetersOfACacheComeWithItsFirstUseAndGoWithTheContext() {
        MeterRegistry registry = new SimpleMeterRegistry();
        on.withBean(MeterRegistry.class, () -> registry).run(context -> {
            context.getBean(Library.class).plain(1);

            assertThat(registry.get("cache.size").tag("cache", "books").gauge().value())
                    .isOne();
            assertThat(registry.getMeters())
                    .map(meter -> meter.getId().getName())
                    .filteredOn(name -> name.startsWith("allocator.caching."))
                    .hasSize(4)
                    .allSatisfy(name -> assertThat(Docs.page("caching.md")).contains("| `" + name + "` |"));
        });
        assertThat(registry.getMeters()).isEmpty();
    }

    @Test
    void aCacheOnTheHeapIsPlainCaffeineWithTheSameLimitsAndMeters(CapturedOutput output) throws Exception {
        try (var app = Apps.serve(
                App.class,
                ON[0],
                ON[1],
                "spring.cache.cache-names=books,other",
                "allocator.caching.caches.books.on-heap=true",
                "allocator.caching.max-entries=7",
                "management.endpoints.web.exposure.include=*")) {
            var books = (CaffeineCache) app.getBean(CacheManager.class).getCache("books");
            Object value = new Object();

            assertThat(books.retrieve(1, () -> completedFuture(value)).join())
                    .isSameAs(books.get(1).get());

            assertThat(books.getNativeCache().policy().eviction().orElseThrow().getMaximum())
                    .isEqualTo(7);
            assertThat(Apps.get(app, "/actuator/prometheus").body())
                    .contains("cache_size{cache=\"books\",cache_manager=\"cacheManager\",name=\"books\"} 1.0")
                    .contains("cache_size{cache=\"other\"");
        }
        assertThat(output).doesNotContain("WARN");
    }

    @Test
    void theMetersOfThousandsOfCachesGoInOnePass() {
        AtomicInteger listings = new AtomicInteger();
        MeterRegistry registry = new SimpleMeterRegistry() {
            @Override
            public List<Meter> getMeters() {
                listings.incrementAndGet();
                return super.getMeters();
            }
        };
        on.withBean(MeterRegistry.class, () -> registry).run(context -> {
            for (int cache = 0; cache < 3000; cache++) {
                context.getBean(CacheManager.class).getCache("cache" + cache).put(1, "value");
            }
            listings.set(0);
        });

        assertThat(listings).hasValueLessThan(100);
        assertThat(registry.getMeters()).isEmpty();
    }

    @Test
    void theEndpointAndTheScrapeShowTheCaches() throws Exception {
        try (var app = Apps.serve(App.class, ON[0], ON[1], "management.endpoints.web.exposure.include=*")) {
            var books = app.getBean(CacheManager.class).getCache("books");
            books.get(1, () -> new byte[1000]);
            books.get(1);
            books.get(1);
            books.put(2, new byte[3 << 20]);

            String boots = "cache=\"books\",cache_manager=\"cacheManager\",name=\"books\"";
            String ours = "cache=\"books\",kind=\"variable\",pool=\"values\"";
            assertThat(Apps.get(app, "/actuator/prometheus").body())
                    .contains("cache_gets_total{" + boots + ",result=\"hit\"} 2.0")
                    .contains("cache_gets_total{" + boots + ",result=\"miss\"} 1.0")
                    .contains("allocator_caching_used_bytes{" + ours + "} 1152.0")
                    .contains("allocator_caching_rejections_total{" + ours + ",reason=\"too-large\"} 1.0");
            assertThat(Apps.get(app, "/actuator/caches/books").body()).contains("\"cacheManager\":\"cacheManager\"");
            assertThat(Apps.get(app, "/actuator/configprops/allocator.caching").body())
                    .contains("\"pool\"");
        }
    }
}
