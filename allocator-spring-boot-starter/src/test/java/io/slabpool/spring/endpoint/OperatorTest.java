package io.slabpool.spring.endpoint;

import static io.slabpool.spring.Apps.get;
import static io.slabpool.spring.Apps.post;
import static io.slabpool.spring.endpoint.Endpoints.fill;
import static io.slabpool.spring.endpoint.Endpoints.json;
import static io.slabpool.spring.endpoint.Endpoints.read;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.Spool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Cgroup;
import io.slabpool.spring.Docs;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.InputStreamResource;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** What an operator finds out and changes over HTTP, with default settings. */
class OperatorTest {

    private static final long MB = 1 << 20;

    private static ConfigurableApplicationContext app;

    @RestController
    @EnableCaching
    @EnableAutoConfiguration
    static class Reports {

        private final VariablePool io;

        Reports(@Qualifier("io") VariablePool io) {
            this.io = io;
        }

        @GetMapping("/report")
        InputStreamResource forgetsItsSpool() throws IOException {
            Spool spool = io.spool(MB);
            spool.outputStream().write(new byte[100_000]);
            return new InputStreamResource(spool.inputStream());
        }
    }

    @BeforeAll
    static void start(@TempDir Path dir) {
        app = Apps.serve(
                Reports.class,
                Cgroup.in(dir, 4000 * MB).use(100 * MB).property(),
                "allocator.pools.io.max-size=16MB",
                "allocator.pools.http.max-size=16MB",
                "allocator.pools.values.max-size=16MB",
                "allocator.pools.pages.slot-size=32KB",
                "allocator.pools.pages.slab-size=64KB",
                "allocator.pools.pages.cache-size=0",
                "allocator.pools.pages.max-size=1GB",
                "allocator.pools.shared=",
                "allocator.caching.pool=values",
                "allocator.jetty.pool=http",
                "management.endpoints.web.exposure.include=allocator,configprops",
                "management.endpoint.configprops.show-values=always",
                "management.endpoint.allocator.access=unrestricted");
    }

    @AfterAll
    static void stop() {
        app.close();
    }

    @Test
    void everySpoolThatAControllerForgetsIsCountedAndTheControllerNamed() throws Exception {
        for (int request = 0; request < 7; request++) {
            assertThat(get(app, "/report").body()).hasSize(100_000);
        }

        await().atMost(Duration.ofMinutes(1)).untilAsserted(() -> {
            System.gc();
            assertThat(read(app, "/io").at("/statistics/leaks").asInt()).isEqualTo(7);
        });
        JsonNode holder = read(app, "/io/holders").at("/holders/0");
        assertThat(holder.propertyNames())
                .containsExactlyElementsOf(documented(2, "/holders/0").propertyNames());
        assertThat(holder.get("kind").asString()).isEqualTo("spool");
        assertThat(holder.get("name").asString()).contains("Reports.forgetsItsSpool");
        assertThat(holder.at("/stack/0").asString()).contains("Reports.forgetsItsSpool");
        assertThat(holder.get("leakedBytes").asLong()).isBetween(700_000L, 7 * MB);
    }

    @Test
    void aFullCacheShrinksAndGrowsWithItsPool() throws Exception {
        Cache books = app.getBean(CacheManager.class).getCache("books");
        fill(books, 40_000);

        JsonNode lowered = resize("values", "4MB");

        assertThat(lowered.at("/settings/maxSize").asLong()).isEqualTo(4 * MB);
        assertThat(lowered.at("/statistics/committedBytes").asLong()).isLessThanOrEqualTo(4 * MB);
        assertThat(lowered.at("/statistics/peakBytes").asLong()).isBetween(13 * MB, 16 * MB);
        assertThat(lowered.at("/caches/0/entries").asLong()).isBetween(2500L, 4200L);
        assertThat(lowered.at("/caches/0").propertyNames())
                .containsExactlyElementsOf(documented(1, "").propertyNames());

        resize("values", "32MB");
        fill(books, 40_000);

        assertThat(read(app, "/values").at("/caches/0/usedBytes").asLong()).isBetween(24 * MB, 32 * MB);
    }

    @Test
    void aDefaultPoolDoublesAndTakesAPercentage() throws Exception {
        assertThat(resize("shared", "512MB").at("/settings/maxSize").asLong()).isEqualTo(512 * MB);
        assertThat(resize("shared", "2.5 %").at("/settings/maxSize").asLong()).isEqualTo(100 * MB);

        var tooLarge = post(app, "/actuator/allocator/shared", "{\"max-size\": \"100%\"}");

        assertThat(tooLarge.statusCode()).isEqualTo(400);
        assertThat(tooLarge.body()).containsPattern("Invalid maxSize '100%': must be .*\\d+");
        assertThat(app.getBean("shared", Pool.class).maxSize()).isEqualTo(100 * MB);
    }

    @Test
    void aSmallSizeWithoutAUnitIsRefusedAndTheCacheKept() throws Exception {
        try (var shop = Apps.serve(
                Reports.class,
                "allocator.pools.io.max-size=64MB",
                "allocator.caching.pool=io",
                "management.endpoints.web.exposure.include=allocator",
                "management.endpoint.allocator.access=unrestricted")) {
            fill(shop.getBean(CacheManager.class).getCache("books"), 100);

            for (String size : List.of("40", "4096", "1048575")) {
                for (String typed : List.of(size, '"' + size + '"', "\" " + size + " \"")) {
                    var answer = post(shop, "/actuator/allocator/io", "{\"maxSize\": " + typed + "}");

                    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(400);
                    assertThat(answer.body()).contains("Invalid maxSize", size + "MB", "percentage", size + "B");
                }
            }
            assertThat(read(shop, "/io").at("/caches/0/entries").asLong()).isEqualTo(100);

            Pool pool = shop.getBean(Pool.class);
            json(post(shop, "/actuator/allocator/io", "{\"maxSize\": 1048576}"));
            assertThat(pool.maxSize()).isEqualTo(MB);
            json(post(shop, "/actuator/allocator/io", "{\"maxSize\": \"65536B\"}"));
            assertThat(pool.maxSize()).isEqualTo(65_536);
        }
    }

    @Test
    void slabsAreListedInOrderOfAddressUpToALimit() throws Exception {
        FixedPool pages = app.getBean("pages", FixedPool.class);
        long[] few = LongStream.generate(pages::allocate).limit(3).toArray();

        assertThat(read(app, "/pages/slabs").toString())
                .isEqualTo(
                        "{'slabs':[{'offset':0,'size':65536,'slotSize':32768,'occupancy':1.0},{'offset':65536,'size':65536,'slotSize':32768,'occupancy':0.5}],'truncated':false}"
                                .replace('\'', '"'));

        long[] many = LongStream.generate(pages::allocate).limit(2 * 4096).toArray();
        JsonNode answer = read(app, "/pages/slabs");
        pages.freeAll(few);
        pages.freeAll(many);

        assertThat(answer.get("slabs")).hasSize(4096);
        assertThat(answer.get("truncated").asBoolean()).isTrue();
    }

    @Test
    void jettyIsAHolderOfItsOwnPoolOnly() throws Exception {
        assertThat(read(app, "/http/holders").findValuesAsString("name")).contains("jetty");
        assertThat(read(app, "/shared/holders").get("holders")).isEmpty();
    }

    @Test
    void theContainerAndItsSettingsAreShown() throws Exception {
        assertThat(read(app, "").get("container")).isEqualTo(documented(3, ""));

        JsonNode bean = json(get(app, "/actuator/configprops/allocator")).findValue("allocatorProperties");
        assertThat(bean.at("/properties/pressure/threshold").asDouble()).isEqualTo(0.9);
        assertThat(bean.at("/inputs/pressure/cgroup/origin").asString()).contains("commandLineArgs");
    }

    @ParameterizedTest
    @ValueSource(strings = {"nope/holders", "nope/slabs", "io/nope"})
    void anUnknownPoolOrPartIsNotFound(String path) throws Exception {
        assertThat(get(app, "/actuator/allocator/" + path).statusCode()).isEqualTo(404);
    }

    private static JsonNode resize(String pool, String size) throws Exception {
        return json(post(app, "/actuator/allocator/" + pool, "{\"maxSize\": \"" + size + "\"}"))
                .get("pool");
    }

    private static JsonNode documented(int sample, String path) {
        return JsonMapper.shared()
                .readTree(Docs.samples("monitoring.md", "json").get(sample))
                .at(path);
    }
}
