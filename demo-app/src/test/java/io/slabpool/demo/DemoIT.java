package io.slabpool.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;

/** The packaged jar with its default settings, seen over HTTP. */
class DemoIT {

    private static Demo demo;
    private static Http http;

    @BeforeAll
    static void start() throws IOException {
        demo = Demo.start();
        http = demo.http();
    }

    @AfterAll
    static void stop() {
        demo.close();
    }

    @Test
    void startsWithoutAWarning() throws IOException {
        demo.process().awaitOutput("(after steady)");

        assertThat(demo.process().output()).doesNotContain("WARN", "ERROR", "native-access", "Exception");
    }

    @ParameterizedTest
    @CsvSource({
        "orders, cache.occupancy",
        "orders, cache.evictions",
        "orders, memory.waste",
        "orders, slab.released",
        "io, memory.waste",
        "io, slab.released"
    })
    void theHeadlineMetersMove(String pool, String meter) {
        await().atMost(Child.PATIENCE).until(() -> http.meter("allocator." + meter, "pool:" + pool) > 0);
    }

    @Test
    @EnabledOnOs(value = OS.LINUX, disabledReason = "It reads the resident size from /proc")
    void aBurstsMemoryGoesBackToTheOperatingSystem() throws IOException {
        double committed = logged("burst", "committed");
        double resident = logged("burst", "resident");
        assertThat(logged("burst", "used")).isGreaterThan(390);

        await().atMost(Child.PATIENCE).untilAsserted(() -> {
            assertThat(http.meter("allocator.memory.committed") / (1 << 20)).isLessThan(committed / 4);
            assertThat(http.meter("process.resident.memory") / (1 << 20)).isLessThan(resident - committed / 2);
        });
    }

    @Test
    void theIndexIsCompacted() {
        await().atMost(Child.PATIENCE).until(() -> http.meter("allocator.relocations", "pool:index") > 0);
    }

    @Test
    void theIoPoolMovesItsSessionsTogetherByItself() {
        await().atMost(Child.PATIENCE).until(() -> http.meter("allocator.compaction.moved", "pool:io") > 1 << 20);
    }

    @Test
    void cachedPagesExpireAndTheirPoolClosesUp() throws Exception {
        await().atMost(Child.PATIENCE).untilAsserted(() -> {
            assertThat(http.meter("cache.evictions", "cache:pages")).isGreaterThan(5000);
            assertThat(http.meter("allocator.compaction.moved", "pool:values")).isPositive();
            assertThat(http.meter("allocator.memory.committed", "pool:values")).isLessThan(4 << 20);
        });
        assertThat(http.get("/actuator/caches").body()).contains("\"pages\"");
    }

    @Test
    void aCrowdOfThreadsCommitsLittleMoreThanItUses() throws IOException {
        assertThat(logged("crowd", "used")).isGreaterThan(logged("quiet", "used") + 5);
        assertThat(logged("crowd", "committed")).isLessThan(4 * logged("crowd", "used"));
    }

    @Test
    void jettyTakesItsBuffersFromTheIoPool() throws Exception {
        try (Demo idle =
                Demo.start("--demo.steady=100ms", "--demo.burst=100ms", "--demo.quiet=1h", "--demo.burst-size=1MB")) {
            idle.process().awaitOutput("(after burst)");
            double before = idle.http().meter("allocator.allocations", "pool:io");

            await().atMost(Child.PATIENCE).until(() -> idle.http().meter("allocator.allocations", "pool:io") > before);
        }
    }

    @Test
    void theWorkloadAndTheServerOutliveTinyPoolsAndRecover() throws Exception {
        List<String> pools = List.of("orders", "io", "index", "values");
        try (Demo squeezed = Demo.start(
                "--demo.steady=300ms",
                "--demo.burst=500ms",
                "--demo.quiet=500ms",
                "--demo.crowd=300ms",
                "--demo.burst-size=32MB")) {
            Http server = squeezed.http();
            server.post("/actuator/workload", "{\"catalog\":true}");
            for (String pool : pools) {
                assertThat(server.post("/actuator/allocator/" + pool, "{\"maxSize\":\"8KB\"}")
                                .statusCode())
                        .isEqualTo(200);
            }

            squeezed.process().awaitOutput("(?s)'values' was tuned.*after crowd.*(after crowd)");

            assertThat(server.get("/webjars/uplot/dist/uPlot.iife.min.js").body())
                    .hasSizeGreaterThan(40_000);
            for (String pool : pools) {
                server.post("/actuator/allocator/" + pool, "{\"maxSize\":\"64MB\"}");
                await().atMost(Child.PATIENCE)
                        .until(() -> server.meter("allocator.memory.used", "pool:" + pool) > 2 << 20);
            }
            assertThat(squeezed.process().output()).doesNotContain("ERROR", "Exception");
        }
    }

    @Test
    void exposesHealthPrometheusAndThePools() throws Exception {
        // The server answers a moment before the application is ready.
        await().atMost(Child.PATIENCE).until(() -> http.get("/actuator/health").statusCode() == 200);

        JsonNode health = http.json("/actuator/health");
        assertThat(health.required("status").asString()).isEqualTo("UP");
        assertThat(health.toString()).contains("orders");
        assertThat(http.get("/actuator/prometheus").body())
                .contains("allocator_memory_max_bytes{application=\"slabpool-demo\",kind=\"fixed\",pool=\"orders\"");
        assertThat(http.get("/actuator/allocator").body()).contains("\"orders\"", "\"io\"", "\"index\"");
        assertThat(http.get("/actuator/env").statusCode()).isEqualTo(404);
    }

    @ParameterizedTest
    @CsvSource({
        "Origin, http://other.example",
        "Origin, http://127.0.0.1:1",
        "Origin, null",
        "Sec-Fetch-Site, cross-site",
        "Sec-Fetch-Site, same-site",
        "Host, other.example",
        "Host, localhost.other.example"
    })
    void refusesChangesFromAnotherSite(String header, String value) throws Exception {
        assertThat(http.post("/actuator/allocator/orders", "{\"cacheSize\":7}", header, value)
                        .statusCode())
                .isEqualTo(403);
        assertThat(http.post("/actuator/workload", "{\"phase\":\"burst\"}", header, value)
                        .statusCode())
                .isEqualTo(403);
        assertThat(http.meter("allocator.cache.size", "pool:orders")).isEqualTo(128);
    }

    @Test
    void acceptsChangesFromItsOwnPageAndFromTheCommandLine() throws Exception {
        String origin = "http://" + demo.address().getAuthority();

        http.post("/actuator/allocator/io", "{\"cacheSize\":100}", "Origin", origin, "Sec-Fetch-Site", "same-origin");
        assertThat(http.meter("allocator.cache.size", "pool:io")).isEqualTo(100);

        http.post("/actuator/allocator/io", "{\"cacheSize\":200}");
        assertThat(http.meter("allocator.cache.size", "pool:io")).isEqualTo(200);
    }

    @Test
    void onlyABurstCanBeStarted() throws Exception {
        assertThat(http.post("/actuator/workload", "{\"phase\":\"nap\"}").statusCode())
                .isEqualTo(400);
        assertThat(http.post("/actuator/workload", "{}").statusCode()).isEqualTo(400);
        assertThat(http.post("/actuator/workload", "{\"catalog\":\"perhaps\"}").statusCode())
                .isEqualTo(400);
    }

    private static double logged(String phase, String figure) throws IOException {
        return Double.parseDouble(demo.process().awaitOutput("after " + phase + ":.* " + figure + " +([\\d.]+) MiB"));
    }
}
