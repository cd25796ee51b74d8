package io.slabpool.spring.endpoint;

import static io.slabpool.spring.Apps.get;
import static io.slabpool.spring.Apps.post;
import static io.slabpool.spring.Sources.variables;
import static io.slabpool.spring.Sources.yaml;
import static io.slabpool.spring.endpoint.Endpoints.json;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slabpool.FixedPool;
import io.slabpool.PoolStats;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Contexts;
import io.slabpool.spring.Docs;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.management.MBeanServer;
import javax.management.ObjectName;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.context.ConfigurableApplicationContext;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class AllocatorEndpointTest {

    private static ConfigurableApplicationContext app;

    @BeforeAll
    static void start() {
        app = Apps.serve(
                Apps.Everything.class,
                "allocator.pools.orders.slot-size=64",
                "allocator.pools.orders.cache-size=512",
                "allocator.pools.orders.max-cached-size=1MB",
                "allocator.pools.tuned.slot-size=4KB",
                "allocator.pools[a.b].max-size=16MB",
                "management.endpoints.web.exposure.include=allocator,configprops,health,prometheus",
                "allocator.defaults.max-size=256MiB",
                "management.endpoint.configprops.show-values=always",
                "management.endpoint.health.show-details=always",
                "management.endpoint.allocator.access=unrestricted");
    }

    @AfterAll
    static void stop() {
        app.close();
    }

    @Test
    void listsEveryPoolInOrderOfName() throws Exception {
        JsonNode pools = json(get(app, "/actuator/allocator")).get("pools");

        assertThat(pools.propertyNames()).containsExactly("a.b", "orders", "tuned");
        assertThat(pools.at("/a.b/kind").asString()).isEqualTo("variable");
        assertThat(pools.at("/a.b/settings").has("slotSize")).isFalse();
    }

    @Test
    void describesAPoolInTheDocumentedShape() throws Exception {
        FixedPool orders = app.getBean("orders", FixedPool.class);
        long handle = orders.allocate();
        JsonNode pool = json(get(app, "/actuator/allocator/orders"));
        orders.free(handle);

        JsonNode documented = JsonMapper.shared()
                .readTree(Docs.samples("monitoring.md", "json").getFirst());
        for (String part : new String[] {"", "/settings", "/statistics", "/sizeClasses/0"}) {
            assertThat(pool.at(part).propertyNames())
                    .containsExactlyInAnyOrderElementsOf(documented.at(part).propertyNames());
        }
        assertThat(pool.get("settings")).isEqualTo(documented.get("settings"));
        assertThat(pool.at("/statistics/usedBytes").asLong()).isEqualTo(64);
        assertThat(pool.at("/sizeClasses/0/liveBlocks").asLong()).isEqualTo(1);
        assertThat(pool.get("slabsByOccupancy")
                        .valueStream()
                        .mapToLong(JsonNode::asLong)
                        .sum())
                .isEqualTo(1);
    }

    @Test
    void findsAPoolWithADotInItsName() throws Exception {
        assertThat(json(get(app, "/actuator/allocator/a.b")).get("name").asString())
                .isEqualTo("a.b");
    }

    @Test
    void anUnknownPoolIsNotFound() throws Exception {
        assertThat(get(app, "/actuator/allocator/nope").statusCode()).isEqualTo(404);
        assertThat(post(app, "/actuator/allocator/nope", "{\"trim\": true}").statusCode())
                .isEqualTo(404);
    }

    @Test
    void changesSettingsAndTrims() throws Exception {
        FixedPool pool = app.getBean("tuned", FixedPool.class);
        pool.setReleaseDelay(Duration.ofHours(1));
        pool.free(pool.allocate());

        JsonNode answer = json(post(
                app, "/actuator/allocator/tuned", "{\"cacheSize\": 7, \"releaseDelay\": \"90 S\", \"trim\": true}"));

        assertThat(answer.get("trimmedBytes").asLong()).isPositive();
        assertThat(answer.at("/pool/settings/cacheSize").asInt()).isEqualTo(7);
        assertThat(pool.stats().releaseDelay()).isEqualTo(Duration.ofSeconds(90));
        assertThat(pool.stats().committedBytes()).isZero();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            {"cacheSize": -1, "releaseDelay": "1s", "trim": true}     | Invalid cacheSize '-1'
            {"cacheSize": 1.5}                                        | Invalid cacheSize '1.5'
            {"cacheSize": 99999999999}                                | Invalid cacheSize '99999999999'
            {"cacheSize": ""}                                         | Invalid cacheSize
            {"cacheSize": 3, "releaseDelay": "soon", "trim": true}    | Invalid releaseDelay 'soon'
            {"cacheSize": 3, "releaseDelay": "-PT1S"}                 | Invalid releaseDelay '-PT1S'
            {"cacheSize": 3, "releaseDelay": 10}                      | Invalid releaseDelay '10'
            {"cacheSize": 3, "releaseDelay": "1s", "trim": "perhaps"} | Invalid trim 'perhaps'
            {}                                                        | give maxSize, cacheSize, releaseDelay or trim
            {"slabSize": "1MB", "trim": true}                         | Unknown field 'slabSize'
            {"maxSize": "lots", "cacheSize": 3}                       | Invalid maxSize 'lots'
            {"maxSize": "0%", "cacheSize": 3}                         | Invalid maxSize '0%'
            {"maxSize": "101%", "cacheSize": 3}                       | Invalid maxSize '101%'
            {"maxSize": 0, "cacheSize": 3}                            | Invalid maxSize '0'
            {"maxSize": "1TB", "cacheSize": 3, "trim": true}          | Invalid maxSize '1TB'
            {"maxSize": "8MB", "cacheSize": -1}                       | Invalid cacheSize '-1'
            {"cacheSise": 3, "trim": true}                            | Unknown field 'cacheSise'
            {"cacheSize": 3, "cache-size": 4}                         | cacheSize is given twice
            """)
    void aBadValueIsNamedAndChangesNothing(String body, String message) throws Exception {
        FixedPool pool = app.getBean("tuned", FixedPool.class);
        pool.setCacheSize(64);
        pool.setReleaseDelay(Duration.ofHours(1));
        pool.free(pool.allocate());

        HttpResponse<String> response = post(app, "/actuator/allocator/tuned", body);

        assertThat(response.statusCode()).isEqualTo(400);
        assertThat(response.body()).contains(message);
        PoolStats stats = pool.stats();
        assertThat(stats.cacheSize()).isEqualTo(64);
        assertThat(stats.maxBytes()).isEqualTo(256 << 20);
        assertThat(stats.releaseDelay()).isEqualTo(Duration.ofHours(1));
        assertThat(stats.committedBytes()).isPositive();
    }

    @ParameterizedTest
    @CsvSource({"cache-size, release-delay, 11", "cache_size, release_delay, 12", "CACHESIZE, releasedelay, 13"})
    void fieldsMayBeSpelledAsPropertiesAre(String cacheSize, String releaseDelay, int value) throws Exception {
        String body = "{\"%s\": %d, \"%s\": \"%ds\", \"trim\": true}".formatted(cacheSize, value, releaseDelay, value);

        json(post(app, "/actuator/allocator/tuned?_csrf=token", body));

        PoolStats stats = app.getBean("tuned", FixedPool.class).stats();
        assertThat(stats.cacheSize()).isEqualTo(value);
        assertThat(stats.releaseDelay()).isEqualTo(Duration.ofSeconds(value));
    }

    @Test
    void aNumberOfAbsurdLengthGetsAShortRefusal() throws Exception {
        for (String field : List.of("maxSize", "cacheSize", "releaseDelay", "trim")) {
            var answer = post(app, "/actuator/allocator/tuned", "{\"" + field + "\": \"" + "9".repeat(800_000) + "\"}");

            assertThat(answer.statusCode()).isEqualTo(400);
            assertThat(answer.body()).contains(field, "at most 200 characters").hasSizeLessThan(500);
        }
        Contexts.starter()
                .withPropertyValues("allocator.pools.io.max-size=" + "9".repeat(20_000))
                .run(context -> assertThat(
                                context.getStartupFailure().getCause().getMessage())
                        .contains("max-size", "at most 200 characters")
                        .hasSizeLessThan(1000));
    }

    @Test
    void configpropsShowsTheSettingsInEffect() throws Exception {
        for (int cacheSize : new int[] {21, 22}) {
            app.getBean("tuned", FixedPool.class).setCacheSize(cacheSize);

            JsonNode properties = json(get(app, "/actuator/configprops/allocator"))
                    .findValue("allocatorProperties")
                    .get("properties");

            assertThat(properties.at("/defaults/maxSize").asString()).isEqualTo("268435456B");
            assertThat(properties.at("/pools/a.b/maxSize").asString()).isEqualTo("16777216B");
            assertThat(properties.at("/pools/orders/slabSize").asString()).isEqualTo("65536B");
            assertThat(properties.at("/pools/orders/maxCachedSize").asString()).isEqualTo("1048576B");
            assertThat(properties.at("/pools/tuned/cacheSize").asInt()).isEqualTo(cacheSize);
        }
    }

    @Test
    void configpropsShowsWhereEachSettingWasTyped() throws Exception {
        String file = """
                allocator.defaults.max-size: 1.5 GiB
                allocator.pools.net-io.cache-size: 1
                allocator.pools[größe 1.a].slot-size: 64
                management.endpoints.web.exposure.include: configprops
                management.endpoint.configprops.show-values: always
                """;
        try (var typed = Apps.builder(Apps.Everything.class)
                .initializers(yaml(file), variables(Map.of("ALLOCATOR_POOLS_NET_IO_CACHE_SIZE", "2")))
                .run()) {
            JsonNode inputs = json(get(typed, "/actuator/configprops/allocator"))
                    .findValue("allocatorProperties")
                    .get("inputs");

            assertThat(inputs.at("/defaults/maxSize").toString()).contains("1.5 GiB", "application.yml] - 1:");
            assertThat(inputs.at("/pools/net-io/maxSize")).isEqualTo(inputs.at("/defaults/maxSize"));
            assertThat(inputs.at("/pools/net-io/cacheSize").toString())
                    .contains("\"2\"", "ALLOCATOR_POOLS_NET_IO_CACHE_SIZE");
            assertThat(inputs.at("/pools/größe 1.a/slotSize").toString()).contains("application.yml] - 3:");
            assertThat(inputs.at("/pools/net-io/slabSize")).hasToString("{}");
        }
    }

    @Test
    void tuningUnderLoadLosesNoBlockAndNoByte() throws Exception {
        VariablePool pool = app.getBean("a.b", VariablePool.class);
        AtomicBoolean done = new AtomicBoolean();
        CompletableFuture<Void> load = CompletableFuture.runAsync(() -> churn(pool, done));
        try {
            await().until(() -> pool.stats().usedBytes() > 0 || load.isDone());
            for (int i = 0; i < 40; i++) {
                int cacheSize = new int[] {0, 1, 300, Integer.MAX_VALUE}[i % 4];
                String body =
                        "{\"cacheSize\": " + cacheSize + ", \"releaseDelay\": \"" + i % 3 + "ms\", \"trim\": true}";
                assertThat(post(app, "/actuator/allocator/a.b", body).statusCode())
                        .isEqualTo(200);
            }
        } finally {
            done.set(true);
        }
        load.join();

        assertThat(pool.stats().usedBytes()).isZero();
    }

    @Test
    void healthAndMetersAreServedBesideIt() throws Exception {
        assertThat(json(get(app, "/actuator/health"))
                        .at("/components/allocator/details/a.b/maxBytes")
                        .asLong())
                .isEqualTo(16 << 20);
        assertThat(get(app, "/actuator/prometheus").body())
                .contains("allocator_cache_size_slots{kind=\"fixed\",pool=\"orders\"} 512");
    }

    @Test
    void isReadOnlyUntilTheApplicationOptsIn() throws Exception {
        try (var readOnly = Apps.serve(
                Apps.Everything.class,
                "allocator.pools.io.cache-size=5",
                "management.endpoints.web.exposure.include=allocator")) {
            assertThat(get(readOnly, "/actuator/allocator/io").statusCode()).isEqualTo(200);
            assertThat(post(readOnly, "/actuator/allocator/io", "{\"cacheSize\": 1}")
                            .statusCode())
                    .isEqualTo(405);
            assertThat(readOnly.getBean(VariablePool.class).stats().cacheSize()).isEqualTo(5);
        }
    }

    @Test
    void worksOverJmx() throws Exception {
        try (var jmx = Apps.serve(
                Apps.Everything.class,
                "allocator.pools.io.cache-size=5",
                "spring.jmx.enabled=true",
                "management.endpoints.jmx.exposure.include=allocator",
                "management.endpoint.allocator.access=unrestricted")) {
            ObjectName endpoint = new ObjectName("org.springframework.boot:type=Endpoint,name=Allocator");

            Object answer =
                    jmx.getBean(MBeanServer.class).invoke(endpoint, "tune", new Object[] {"io", "6", null, null}, null);

            assertThat(answer.toString()).contains("cacheSize=6");

            MBeanServer server = jmx.getBean(MBeanServer.class);
            assertThat(server.invoke(endpoint, "resize", new Object[] {"io", "64MB"}, null)
                            .toString())
                    .contains("maxSize=67108864");
            assertThat(server.invoke(endpoint, "part", new Object[] {"io", "holders"}, null))
                    .hasToString("{usedBytes=0, holders=[]}");
        }
    }

    private static void churn(VariablePool pool, AtomicBoolean done) {
        long[] handles = new long[500];
        do {
            Arrays.setAll(handles, i -> pool.allocate(8 + 8L * i));
            for (long handle : handles) {
                pool.segment(handle).set(JAVA_LONG, 0, handle);
            }
            for (long handle : handles) {
                assertThat(pool.segment(handle).get(JAVA_LONG, 0)).isEqualTo(handle);
                pool.free(handle);
            }
        } while (!done.get());
    }
}
