package io.slabpool.spring.web;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.TestInstance.Lifecycle.PER_CLASS;

import io.slabpool.Lease;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.awaitility.core.ConditionTimeoutException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;

/** What spools do on any server. One application serves every test, and each must leave its pool empty. */
@TestInstance(PER_CLASS)
abstract class ServerContract {

    static final int LIMIT = 10 << 20;
    static final String BINARY = "application/octet-stream";

    private static final int POOL = 32 << 20;
    private static final String FORM = "application/x-www-form-urlencoded";
    private static final String MULTIPART = "multipart/form-data; boundary=x";
    private static final String ONE_PART =
            "--x\r\nContent-Disposition: form-data; name=file; filename=a\r\n\r\nabc\r\n--x--\r\n";

    private final HttpClient client =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    ConfigurableApplicationContext app;
    private VariablePool pool;

    /** Returns the property that chooses the server. */
    abstract String server();

    @BeforeAll
    void start() {
        app = Apps.serve(
                BodiesApp.class,
                server(),
                "allocator.web.pool=http",
                "allocator.pools.http.max-size=" + POOL,
                "spring.mvc.async.request-timeout=3s",
                "server.tomcat.accept-count=300",
                "server.tomcat.connection-timeout=5m", // so that a server which waits for a client fails the test
                "server.jetty.connection-idle-timeout=5m",
                "server.shutdown=immediate",
                "logging.level.org.apache=off",
                "logging.level.org.eclipse.jetty=off");
        pool = app.getBean(VariablePool.class);
    }

    @AfterEach
    void everySpoolIsClosed() {
        try {
            awaitEmptyPool();
        } catch (ConditionTimeoutException leak) {
            app.close(); // so that the tests after this one do not fail too
            start();
            throw leak;
        }
    }

    @AfterAll
    void stop() {
        client.shutdownNow();
        app.close();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 1023, 1024, 1025, 65_536, 1_000_003, LIMIT})
    void aBodyOfAnySizeComesBackWithItsLength(int size) throws Exception {
        byte[] body = Payloads.of(size);
        for (BodyPublisher sent : List.of(BodyPublishers.ofByteArray(body), chunked(body))) {
            HttpResponse<byte[]> answer = send(request("/echo").POST(sent));

            assertThat(Payloads.describe(answer.body())).isEqualTo(Payloads.describe(body));
            assertThat(answer.headers().firstValueAsLong("Content-Length")).hasValue(size);
            assertThat(answer.headers().firstValue("Content-Type")).hasValue(BINARY);
        }
    }

    /** The body is over the servers' limits for forms and parts, and is neither. */
    @ParameterizedTest
    @ValueSource(
            strings = {BINARY, "application/json", "text/plain;charset=UTF-16", FORM, MULTIPART, "multipart/mixed"})
    void aBodyOfAnyTypeArrivesAsItWasSent(String type) throws Exception {
        byte[] body = Payloads.of(3 << 20);
        for (String method : List.of("POST", "PUT", "PATCH")) {
            for (String path : List.of("/digest", "/files/a", "/files/a?prefix=")) {
                HttpRequest.Builder request =
                        request(path).header("Content-Type", type).method(method, BodyPublishers.ofByteArray(body));
                assertThat(text(send(request))).as("%s %s", method, path).isEqualTo(Payloads.describe(body));
            }
        }
        assertThat(text(post("/entity", type, body))).isEqualTo(Payloads.describe(body));
        assertThat(text(post("/optional", type, body))).isEqualTo(Payloads.describe(body));
    }

    @ParameterizedTest
    @ValueSource(strings = {BINARY, FORM, MULTIPART})
    void aBodyPassesInAndOutWithoutACopyOnTheHeap(String type) throws Exception {
        BlockingQueue<Long> garbage = app.getBean(BodiesApp.class).garbageOfRequests;
        post("/measured", type, new byte[1]); // loads the classes
        garbage.poll(60, SECONDS);

        assertThat(post("/measured", type, new byte[LIMIT]).body()).hasSize(LIMIT);
        assertThat(garbage.poll(60, SECONDS)).isLessThan(LIMIT / 5);
    }

    @Test
    void formsAndPartsForOtherHandlersAreStillParsed() throws Exception {
        HttpRequest.Builder put =
                request("/files/form").header("Content-Type", FORM).PUT(BodyPublishers.ofString("name=Eve"));
        HttpRequest.Builder parts = request("/digest")
                .headers("Content-Type", MULTIPART, "Parts", "1")
                .POST(BodyPublishers.ofString(ONE_PART));

        assertThat(text(send(put))).isEqualTo("hello Eve");
        assertThat(text(post("/files/form", FORM, ascii("name=Ada")))).isEqualTo("hello Ada");
        assertThat(text(post("/files/search", FORM, ascii("q=pools")))).isEqualTo("found pools");
        assertThat(text(post("/files/login", FORM, ascii("user=Ada")))).isEqualTo("welcome Ada");
        assertThat(text(send(parts))).isEqualTo("part of 3, spooled 3");
    }

    @Test
    void theQueryOfAFormIsStillRead() throws Exception {
        byte[] form = ascii("prefix=no");

        assertThat(text(post("/digest?prefix=a+%26b&prefix=&flag", FORM, form)))
                .isEqualTo("a &b," + Payloads.describe(form));
    }

    @ParameterizedTest
    @ExtendWith(OutputCaptureExtension.class)
    @ValueSource(strings = {"/files/checked", "/functional"})
    void aFormThatHasBeenParsedIsRefusedRatherThanRebuilt(String path, CapturedOutput log) throws Exception {
        for (String query : List.of("", "?user=Ada")) {
            assertThat(post(path + query, FORM, ascii("a=1&b=2&a=%2f")).statusCode())
                    .isEqualTo(400);
        }
        assertThat(post(path, MULTIPART, ascii(ONE_PART)).statusCode()).isEqualTo(400);
        assertThat(log.getOut().lines())
                .filteredOn(line -> line.contains("parsed as a form"))
                .hasSize(3);
    }

    @Test
    void anEmitterMaySendASpoolTwice() throws Exception {
        assertThat(text(post("/later/emit", BINARY, ascii("ab")))).isEqualTo("abab");
    }

    @Test
    void aControllerMayClearTheThreadsRequest() throws Exception {
        assertThat(text(send(request("/later/unbound")))).isEqualTo("done");
    }

    @Test
    void anEmptyBodyIsAMissingOneAsForAnyOtherType() throws Exception {
        assertThat(post("/bytes", BINARY, new byte[0]).statusCode()).isEqualTo(400);
        assertThat(post("/digest", BINARY, new byte[0]).statusCode()).isEqualTo(400);
        assertThat(text(post("/optional", FORM, new byte[0]))).isEqualTo("none");
    }

    @Test
    void aResultIsItsBytesWhateverTheClientAccepts() throws Exception {
        HttpResponse<byte[]> json = send(request("/download?size=300").header("Accept", "application/json"));
        HttpResponse<byte[]> entity = send(request("/tagged"));
        HttpResponse<byte[]> empty = send(request("/download?size=0"));

        assertThat(json.body()).isEqualTo(Payloads.of(300));
        assertThat(entity.body()).isEqualTo(Payloads.of(5000));
        assertThat(entity.headers().firstValue("Content-Type")).hasValue("image/png");
        assertThat(entity.headers().firstValueAsLong("Content-Length")).hasValue(5000);
        assertThat(empty.headers().firstValueAsLong("Content-Length")).hasValue(0);
    }

    @Test
    void aResultThatIsNeverWrittenIsClosed() throws Exception {
        assertThat(send(request("/tagged").header("If-None-Match", "\"v1\"")).statusCode())
                .isEqualTo(304);
        assertThat(send(request("/download?size=9").header("Accept", "nonsense"))
                        .statusCode())
                .isEqualTo(406);
        assertThat(send(request("/maybe")).statusCode()).isEqualTo(500);
        assertThat(send(request("/tagged").HEAD()).headers().firstValueAsLong("Content-Length"))
                .hasValue(5000);
    }

    @ParameterizedTest
    @CsvSource({"/fail, 500", "/unbound, 400", "/handled, 418"})
    void aRequestThatFailsHasItsBodyClosed(String path, int status) throws Exception {
        assertThat(post(path, BINARY, Payloads.of(100_000)).statusCode()).isEqualTo(status);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/later/echo", "/later/twice", "/later/stream", "/functional"})
    void aBodyLastsUntilItsExchangeEnds(String path) throws Exception {
        assertThat(post(path, BINARY, Payloads.of(100_000)).body()).isEqualTo(Payloads.of(100_000));
    }

    @ParameterizedTest
    @ValueSource(strings = {"/later/deferred?timeout=50", "/later/future", "/later/task"})
    void aTimeoutClosesTheBodyAndAResultThatComesAfterIt(String path) throws Exception {
        assertThat(post(path, BINARY, Payloads.of(100_000)).statusCode()).isEqualTo(503);
        awaitEmptyPool();

        nextPending().run();
    }

    @Test
    void aClientMayVanishWhileItSendsWaitsOrReads() throws Exception {
        byte[] body = Payloads.of(LIMIT);
        try (RawRequest sending = raw("/digest", BINARY, LIMIT)) {
            sending.send(body, 0, 100_000);
            await().until(() -> pool.stats().usedBytes() > 0);
        }
        awaitEmptyPool();
        try (RawRequest waiting = raw("/later/deferred?timeout=60000", BINARY, LIMIT)) {
            waiting.send(body, 0, LIMIT);
            Runnable finish = nextPending();
            waiting.reset();
            finish.run();
        }
        awaitEmptyPool();
        try (RawRequest reading = raw("/echo", BINARY, LIMIT)) {
            reading.send(body, 0, LIMIT);
            assertThat(reading.status()).isEqualTo(200);
            reading.reset();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {BINARY, FORM, MULTIPART})
    void aLengthOverTheLimitIsRefusedBeforeAnyByteIsSent(String type) throws Exception {
        for (long length : new long[] {LIMIT + 1, 5_000_000_000L}) {
            try (RawRequest request = raw("/digest", type, length)) {
                assertThat(request.status()).isEqualTo(413);
            }
        }
    }

    /** Such a client, as {@code curl} is, would wait for ever if the server waited for the rest of the body first. */
    @ParameterizedTest
    @CsvSource({"/digest, 413", "/handled, 422"})
    void aClientThatStopsSendingGetsItsWholeRefusal(String path, int status) throws Exception {
        try (RawRequest request = raw(path, BINARY, LIMIT + 1)) {
            assertThat(request.status()).isEqualTo(status);
            assertThat(request.body()).contains(String.valueOf(LIMIT));
        }
    }

    @Test
    void anErrorPageDoesNotWaitForTheBodyEither() throws Exception {
        try (RawRequest request = raw("/paged", MULTIPART, LIMIT + 1)) {
            assertThat(request.status()).isEqualTo(422);
        }
    }

    /** Tomcat drops a few of these requests without a word, and only a collection finds them. */
    @Test
    void clientsMayVanishJustAsTheirRequestsGoAsynchronous() throws Exception {
        byte[] body = Payloads.of(2000);
        Random random = new Random(1);
        for (int i = 0; i < 1000; i++) {
            try (RawRequest request = raw("/later/stream", BINARY, body.length)) {
                request.send(body, 0, body.length);
                LockSupport.parkNanos(random.nextInt(1_000_000));
                request.reset();
            }
        }
        await().during(2, SECONDS).atMost(60, SECONDS).until(() -> {
            System.gc();
            return pool.stats().liveBlocks() == 0;
        });
    }

    @Test
    void aClientThatSendsAllOfATooLargeBodyStillReadsItsRefusal() throws Exception {
        byte[] body = Payloads.of(3 * LIMIT);
        try (RawRequest request = raw("/digest", BINARY, body.length)) {
            request.send(body, 0, body.length);
            assertThat(request.status()).isEqualTo(413);
        }
        try (RawRequest request = raw("/terse", BINARY, body.length)) {
            request.send(body, 0, body.length);
            assertThat(request.status()).isEqualTo(422);
        }
        assertThat(send(request("/digest").POST(chunked(body))).statusCode()).isEqualTo(413);
        assertThat(post("/functional", BINARY, body).statusCode()).isEqualTo(413);
    }

    @Test
    void theLimitIsForTheRequestsSpoolAlone() throws Exception {
        assertThat(text(post("/bytes", BINARY, new byte[LIMIT + 1]))).isEqualTo(String.valueOf(LIMIT + 1));
        assertThat(send(request("/overflow")).statusCode()).isEqualTo(500);
    }

    @Test
    void aFullPoolAsksForARetryWhichThenSucceeds() throws Exception {
        byte[] body = Payloads.of(LIMIT);
        try (Lease _ = pool.lease(POOL - (1 << 20))) {
            HttpResponse<byte[]> answer = post("/digest", MULTIPART, body);

            assertThat(answer.statusCode()).isEqualTo(503);
            assertThat(answer.headers().firstValue("Retry-After")).hasValue("1");
        }
        assertThat(text(post("/digest", MULTIPART, body))).isEqualTo(Payloads.describe(body));
    }

    @Test
    void theApplicationsOwnHandlersWin() throws Exception {
        byte[] tooLarge = new byte[LIMIT + 1];
        assertThat(text(post("/handled", BINARY, tooLarge))).isEqualTo("at most " + LIMIT);
        assertThat(text(send(request("/handled").POST(chunked(tooLarge))))).isEqualTo("at most " + LIMIT);
        try (Lease _ = pool.lease(POOL)) {
            assertThat(text(post("/handled", BINARY, new byte[1]))).isEqualTo("busy");
        }
    }

    /** Together they ask for several times the pool. */
    @Test
    void twoHundredClientsGetTheirOwnBytesOrARetry() throws Exception {
        List<Callable<Integer>> clients = IntStream.range(0, 200)
                .<Callable<Integer>>mapToObj(seed -> () -> visit(new Random(seed)))
                .toList();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            int served = 0;
            for (Future<Integer> visits : threads.invokeAll(clients)) {
                served += visits.get();
            }
            assertThat(served).isPositive();
        }
    }

    private int visit(Random random) throws IOException {
        int served = 0;
        for (int i = 0; i < 3; i++) {
            byte[] body = Payloads.of(1 + random.nextInt(1 << random.nextInt(22)));
            try (RawRequest request = raw("/digest", i == 0 ? FORM : BINARY, body.length)) {
                request.send(body, 0, body.length / 2);
                if (random.nextInt(5) == 0) {
                    request.reset();
                    continue;
                }
                request.send(body, body.length / 2, body.length - body.length / 2);
                int status = request.status();
                assertThat(status).isIn(200, 503);
                if (status == 200) {
                    assertThat(request.body()).isEqualTo(Payloads.describe(body));
                    served++;
                }
            }
        }
        return served;
    }

    private Runnable nextPending() throws InterruptedException {
        return app.getBean(BodiesApp.Later.class).pending.poll(60, SECONDS);
    }

    private void awaitEmptyPool() {
        await().pollInterval(Duration.ofMillis(5))
                .atMost(30, SECONDS)
                .untilAsserted(() -> assertThat(pool.stats().liveBlocks()).isZero());
    }

    private RawRequest raw(String path, String type, long length) throws IOException {
        return new RawRequest(Apps.port(app), "POST " + path, type, length);
    }

    private HttpResponse<byte[]> post(String path, String type, byte[] body) throws Exception {
        return send(request(path).header("Content-Type", type).POST(BodyPublishers.ofByteArray(body)));
    }

    private HttpRequest.Builder request(String path) {
        return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + Apps.port(app) + path));
    }

    private HttpResponse<byte[]> send(HttpRequest.Builder request) throws Exception {
        return client.send(request.timeout(Duration.ofMinutes(1)).build(), BodyHandlers.ofByteArray());
    }

    private static BodyPublisher chunked(byte[] body) {
        return BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body));
    }

    private static String text(HttpResponse<byte[]> answer) {
        return new String(answer.body(), US_ASCII);
    }

    private static byte[] ascii(String text) {
        return text.getBytes(US_ASCII);
    }
}
