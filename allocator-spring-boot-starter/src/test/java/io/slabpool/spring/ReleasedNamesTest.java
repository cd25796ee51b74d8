package io.slabpool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.slabpool.FixedPool;
import io.slabpool.Pool;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.context.ConfigurableApplicationContext;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The names that released applications, dashboards and scripts rely on. A release adds to them, and removes none. */
class ReleasedNamesTest {

    private static final List<String> SETTINGS = List.of(
            "slot-size=100",
            "alignment=64",
            "max-size=8MB",
            "slab-size=1MB",
            "cache-size=7",
            "release-delay=1m",
            "wipe-on-free=true",
            "leak-detection=full");

    private static ConfigurableApplicationContext app;

    @BeforeAll
    static void start() {
        app = Apps.serve(
                Apps.Everything.class,
                "allocator.enabled=true",
                "allocator.pools.orders.slot-size=64",
                "allocator.pools.http.max-size=16MB",
                "allocator.jetty.pool=http",
                "management.endpoints.web.exposure.include=allocator,health",
                "management.endpoint.health.show-details=always",
                "management.endpoint.allocator.access=unrestricted");
    }

    @AfterAll
    static void stop() {
        app.close();
    }

    @ParameterizedTest
    @CsvSource({"allocator.defaults.", "allocator.pools.io."})
    void everyKeyOfAPoolTakesEffect(String prefix) {
        Contexts.starter()
                .withPropertyValues("allocator.pools.io=")
                .withPropertyValues(SETTINGS.stream().map(prefix::concat).toArray(String[]::new))
                .run(context -> assertThat(context.getBean("io", Pool.class).stats())
                        .extracting(stats -> stats.slotSize() + " " + stats.alignment() + " " + stats.maxBytes() + " "
                                + stats.slabSize() + " " + stats.cacheSize() + " " + stats.releaseDelay() + " "
                                + stats.wipeOnFree() + " " + stats.leakDetection())
                        .isEqualTo("100 64 8388608 1048576 7 PT1M true FULL"));
    }

    @Test
    void theOtherPropertiesTakeEffect() throws Exception {
        Apps.get(app, "/actuator/health");
        assertThat(app.getBean("http", Pool.class).stats().allocations()).isPositive();

        Contexts.starter()
                .withPropertyValues("allocator.enabled=false")
                .run(context -> assertThat(context).doesNotHaveBean(PoolRegistry.class));
        Contexts.starter()
                .withPropertyValues("management.health.allocator.enabled=false")
                .run(context -> assertThat(context).doesNotHaveBean("allocatorHealthIndicator"));
    }

    @ParameterizedTest
    @CsvSource(textBlock = """
            allocator.allocations,      counter, allocations
            allocator.cache.evictions,  counter, evictions
            allocator.cache.misses,     counter, misses
            allocator.cache.occupancy,  gauge,   ratio
            allocator.cache.size,       gauge,   slots
            allocator.exhaustions,      counter, exhaustions
            allocator.handles.rejected, counter, handles
            allocator.leaks,            counter, leaks
            allocator.memory.cached,    gauge,   bytes
            allocator.memory.committed, gauge,   bytes
            allocator.memory.max,       gauge,   bytes
            allocator.memory.released,  counter, bytes
            allocator.memory.used,      gauge,   bytes
            allocator.pending,          gauge,   threads
            allocator.relocations,      counter, relocations
            allocator.slab.released,    counter, slabs
            allocator.slab.vacancy,     gauge,   ratio
            allocator.wait,             timer,   seconds
            """)
    void aMeterKeepsItsTypeUnitAndTags(String name, String type, String unit) {
        Map<String, Class<?>> types =
                Map.of("gauge", Gauge.class, "counter", FunctionCounter.class, "timer", FunctionTimer.class);
        Map.of("orders", "fixed", "http", "variable").forEach((pool, kind) -> {
            Meter meter =
                    app.getBean(MeterRegistry.class).get(name).tag("pool", pool).meter();

            assertThat(meter).isInstanceOf(types.get(type));
            assertThat(meter.getId().getBaseUnit()).isEqualTo(unit);
            assertThat(meter.getId().getTags()).containsExactly(Tag.of("kind", kind), Tag.of("pool", pool));
        });
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            ''             | STRING  | name kind backEnd
            ''             | ARRAY   | slabsByOccupancy sizeClasses
            /settings      | NUMBER  | slotSize alignment maxSize slabSize cacheSize
            /settings      | STRING  | releaseDelay leakDetection
            /settings      | BOOLEAN | wipeOnFree
            /statistics    | NUMBER  | usedBytes cachedBytes committedBytes maxBytes sideTableBytes releasedBytes
            /statistics    | NUMBER  | liveBlocks largeBlocks cacheOccupancy slabVacancy allocations cacheMisses
            /statistics    | NUMBER  | evictions slabsReleased pending waits waitSeconds exhaustions
            /statistics    | NUMBER  | rejectedHandles leaks relocations
            /sizeClasses/0 | NUMBER  | slotSize slabs liveBlocks cachedSlots vacantSlots
            """)
    void aPoolKeepsItsFieldsInEveryAnswer(String part, String type, String fields) throws Exception {
        FixedPool orders = app.getBean(FixedPool.class);
        long handle = orders.allocate();
        List<JsonNode> pools = List.of(
                json(Apps.get(app, "/actuator/allocator")).at("/pools/orders"),
                json(Apps.get(app, "/actuator/allocator/orders")),
                tune("orders", "{\"trim\": true}").at("/pool"));
        orders.free(handle);

        pools.forEach(pool -> assertHas(pool.at(part), type, fields));
    }

    @Test
    void tuningKeepsItsFields() throws Exception {
        JsonNode answer = tune("orders", "{\"cacheSize\": 9, \"releaseDelay\": \"3s\", \"trim\": true}");

        assertHas(answer, "NUMBER", "trimmedBytes");
        assertThat(answer.at("/pool/settings/cacheSize").asInt()).isEqualTo(9);
        assertThat(answer.at("/pool/settings/releaseDelay").asString()).isEqualTo("PT3S");
        assertHas(tune("nope", "{\"trim\": true}"), "STRING", "message");
    }

    @Test
    void healthKeepsItsDetails() throws Exception {
        JsonNode details = json(Apps.get(app, "/actuator/health")).at("/components/allocator/details/orders");

        assertHas(details, "NUMBER", "usedBytes maxBytes use pending exhaustions recentExhaustions");
        assertHas(details, "STRING", "recentSince");
    }

    private static void assertHas(JsonNode object, String type, String fields) {
        assertThat(fields.split(" ", -1))
                .allSatisfy(field ->
                        assertThat(object.path(field).getNodeType()).as(field).hasToString(type));
    }

    private static JsonNode tune(String pool, String body) throws Exception {
        return json(Apps.post(app, "/actuator/allocator/" + pool, body));
    }

    private static JsonNode json(HttpResponse<String> response) {
        return JsonMapper.shared().readTree(response.body());
    }
}
