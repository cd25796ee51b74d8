package io.slabpool.spring.web;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import io.slabpool.Lease;
import io.slabpool.PoolExhaustedException;
import io.slabpool.Spool;
import io.slabpool.SpoolOverflowException;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.http.MediaType;
import org.springframework.web.client.RestClient;

/** A client that is no web application, against a server with a pool of its own. */
class RestClientBodiesTest {

    private static final int LIMIT = 1 << 20;

    private static ConfigurableApplicationContext server;
    private static ConfigurableApplicationContext caller;
    private static VariablePool pool;
    private static RestClient client;

    @BeforeAll
    static void start() {
        server = Apps.serve(BodiesApp.class, "allocator.web.pool=http", "allocator.pools.http=");
        caller = caller("--allocator.web.pool=calls", "--allocator.web.max-body-size=1 MiB");
        pool = caller.getBean(VariablePool.class);
        client = clientOf(caller);
    }

    @AfterEach
    void nothingIsLeft() {
        await().untilAsserted(() -> assertThat(pool.stats().liveBlocks()).isZero());
    }

    @AfterAll
    static void stop() {
        caller.close();
        server.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"application/json", "application/x-www-form-urlencoded", "multipart/form-data", "text/xml"})
    void aSpoolIsSentAsItIsAndStaysTheCallers(String type) throws Exception {
        byte[] bytes = Payloads.of(3 * LIMIT);
        try (Spool sent = BodiesApp.spool(pool, bytes)) {
            String answer = client.post()
                    .uri("/digest")
                    .contentType(MediaType.parseMediaType(type))
                    .body(sent)
                    .retrieve()
                    .body(String.class);

            assertThat(answer).isEqualTo(Payloads.describe(bytes)).isEqualTo(BodiesApp.describe(sent));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 70_000, LIMIT})
    void aReceivedSpoolIsTheCallers(int size) throws Exception {
        try (Spool received = download(size)) {
            assertThat(BodiesApp.describe(received)).isEqualTo(Payloads.describe(Payloads.of(size)));
            assertThat(pool.stats().usedBytes()).isGreaterThanOrEqualTo(size);
        }
    }

    @Test
    void anEmptyAnswerIsNullAsForAnyOtherType() {
        assertThat(download(0)).isNull();
    }

    @Test
    void anAnswerOverTheLimitThrowsWhetherOrNotItGivesItsLength() {
        assertThatThrownBy(() -> download(LIMIT + 1)).isInstanceOf(SpoolOverflowException.class);
        assertThatThrownBy(() -> client.post()
                        .uri("/later/stream")
                        .body(new byte[LIMIT + 1])
                        .retrieve()
                        .body(Spool.class))
                .isInstanceOf(SpoolOverflowException.class);
    }

    @Test
    void anAnswerThatFillsThePoolThrows() {
        try (Lease _ = pool.lease(7 * LIMIT + LIMIT / 2)) {
            assertThatThrownBy(() -> download(LIMIT)).isInstanceOf(PoolExhaustedException.class);
        }
    }

    @Test
    void withoutThePropertyBothDirectionsNameIt() {
        try (var plain = caller();
                Spool sent = BodiesApp.spool(pool, new byte[1])) {
            RestClient without = clientOf(plain);

            assertThatThrownBy(() -> without.get().uri("/tagged").retrieve().body(Spool.class))
                    .hasMessageContaining("allocator.web.pool");
            assertThatThrownBy(() ->
                            without.post().uri("/digest").body(sent).retrieve().toBodilessEntity())
                    .hasMessageContaining("allocator.web.pool");
        }
    }

    @Test
    void aClientThatKnowsNoSpoolsFailsRatherThanSendEmptyJson() {
        RestClient plain = RestClient.create("http://127.0.0.1:" + Apps.port(server));
        try (Spool sent = BodiesApp.spool(pool, new byte[1])) {
            assertThatThrownBy(() ->
                            plain.post().uri("/digest").body(sent).retrieve().toBodilessEntity())
                    .hasStackTraceContaining("A Spool cannot be written as JSON");
        }
    }

    private static Spool download(int size) {
        return client.get().uri("/download?size=" + size).retrieve().body(Spool.class);
    }

    private static ConfigurableApplicationContext caller(String... arguments) {
        return Apps.builder(Apps.Everything.class)
                .web(WebApplicationType.NONE)
                .properties(
                        "test.libraries=restclient,http.client,reactor.netty",
                        "spring.http.clients.imperative.factory=jdk")
                .properties("allocator.pools.calls.max-size=" + 8 * LIMIT)
                .run(arguments);
    }

    private static RestClient clientOf(ConfigurableApplicationContext app) {
        return app.getBean(RestClient.Builder.class)
                .baseUrl("http://127.0.0.1:" + Apps.port(server))
                .build();
    }
}
