package io.slabpool.spring.jetty;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.SelfSigned;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.zip.GZIPInputStream;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.context.ConfigurableApplicationContext;

/** Real traffic over loopback. After each test the pool must have been used, and have every block back. */
@ParameterizedClass
@EnumSource(JettyTrafficTest.Setup.class)
@Timeout(120)
class JettyTrafficTest {

    enum Setup {
        PLAIN,
        TLS,
        VIRTUAL_THREADS,
        HTTP_2,
        HTTP_2_OVER_TLS;

        boolean isSecure() {
            return this == TLS || this == HTTP_2_OVER_TLS;
        }

        boolean isHttp2() {
            return this == HTTP_2 || this == HTTP_2_OVER_TLS;
        }
    }

    private static ConfigurableApplicationContext app;
    private static VariablePool pool;
    private static SSLContext tls;

    private final Setup setup;
    private HttpClient client;
    private long allocationsBefore;

    JettyTrafficTest(Setup setup) {
        this.setup = setup;
    }

    @BeforeParameterizedClassInvocation
    static void start(Setup setup, @TempDir Path dir) throws Exception {
        List<String> properties = new ArrayList<>(List.of(
                "allocator.jetty.pool=http",
                "allocator.pools.http.max-size=32MB",
                "allocator.pools.http.wipe-on-free=true", // so that a buffer freed too early spoils a digest
                "server.compression.enabled=true",
                "server.shutdown=immediate",
                "logging.level.org.eclipse.jetty=error",
                "server.http2.enabled=" + setup.isHttp2(),
                "spring.threads.virtual.enabled=" + (setup == Setup.VIRTUAL_THREADS)));
        tls = SSLContext.getDefault();
        if (setup.isSecure()) {
            SelfSigned certificate = SelfSigned.in(dir);
            properties.addAll(certificate.serverProperties());
            tls = certificate.clientContext();
        }
        app = Apps.serve(TrafficApp.class, properties.toArray(String[]::new));
        pool = app.getBean(VariablePool.class);
    }

    @AfterParameterizedClassInvocation
    static void stop() {
        app.close();
    }

    @BeforeEach
    void connect() throws Exception {
        HttpClient.Version version = setup.isHttp2() ? HttpClient.Version.HTTP_2 : HttpClient.Version.HTTP_1_1;
        client = HttpClient.newBuilder().version(version).sslContext(tls).build();
        HttpResponse<Void> first = client.send(download(1, 0).build(), BodyHandlers.discarding());
        assertThat(first.version()).isEqualTo(version);
        assertThat(first.headers().firstValue("Virtual")).hasValue(String.valueOf(setup == Setup.VIRTUAL_THREADS));
        allocationsBefore = pool.stats().allocations();
    }

    @AfterEach
    void everyBlockComesBack() {
        client.shutdownNow();
        assertThat(pool.stats().allocations()).isGreaterThan(allocationsBefore);
        await().atMost(Duration.ofSeconds(40))
                .untilAsserted(() -> assertThat(pool.stats().usedBytes()).isZero());
        assertThat(pool.stats().rejectedHandles()).isZero();
    }

    @Test
    void oneConnectionServesManyRequests() throws Exception {
        Set<String> clientPorts = new HashSet<>();
        for (int i = 0; i < 100; i++) {
            clientPorts.addAll(checkDownload(37 * i, i).headers().allValues("Client-Port"));
        }

        assertThat(clientPorts).hasSize(1);
    }

    @Test
    void largeTransfersSideBySideArriveIntact() throws Exception {
        transferSideBySide(6, 4_000_001);
    }

    @Test
    void aCompressedDownloadArrivesIntact() throws Exception {
        HttpRequest request =
                download(1_000_000, 5).header("Accept-Encoding", "gzip").build();
        InputStream body = client.send(request, BodyHandlers.ofInputStream()).body();

        assertThat(TrafficApp.digest(new GZIPInputStream(body))).isEqualTo(digest(content(1_000_000, 5)));
    }

    @Test
    void abortedRequestsLeakNothing() throws Exception {
        String upload = "POST /upload HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: 9000000\r\n\r\n";
        for (int i = 0; i < 10; i++) {
            boolean reset = i % 2 == 0;
            abort("GET /download?size=1&seed=0 HTTP/1.1\r\nHost: 127", 0, reset);
            abort("not HTTP at all\r\n\r\n", 0, reset);
            abort(upload + "x".repeat(100_000), 0, reset);
            abort("GET /download?size=900000000&seed=0 HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n", 50_000, reset);
            try (InputStream body = client.send(download(900_000_000, i).build(), BodyHandlers.ofInputStream())
                    .body()) {
                assertThat(body.readNBytes(50_000)).hasSize(50_000);
            }
        }

        checkDownload(100_000, 1);
    }

    @Test
    void anExhaustedPoolIsCountedAndFailsNoRequest() throws Exception {
        long[] everything = LongStream.generate(() -> pool.tryAllocate(1024))
                .takeWhile(handle -> handle != Pool.NONE)
                .toArray();
        long exhaustions = pool.stats().exhaustions();
        try {
            transferSideBySide(4, 300_000);
            assertThat(pool.stats().exhaustions()).isGreaterThan(exhaustions);
        } finally {
            LongStream.of(everything).forEach(pool::free);
        }
    }

    private void transferSideBySide(int transfers, int size) throws Exception {
        List<Callable<Object>> tasks = IntStream.range(0, transfers)
                .<Callable<Object>>mapToObj(i -> () -> i % 2 == 0 ? checkDownload(size, i) : checkUpload(size, i))
                .toList();
        try (var threads = Executors.newVirtualThreadPerTaskExecutor()) {
            for (Future<Object> transfer : threads.invokeAll(tasks)) {
                transfer.get();
            }
        }
    }

    private HttpResponse<?> checkDownload(int size, int seed) throws Exception {
        HttpResponse<byte[]> response = client.send(download(size, seed).build(), BodyHandlers.ofByteArray());
        assertThat(digest(response.body())).isEqualTo(digest(content(size, seed)));
        return response;
    }

    private HttpResponse<?> checkUpload(int size, int seed) throws Exception {
        byte[] content = content(size, seed);
        HttpRequest request = request("/upload")
                .POST(HttpRequest.BodyPublishers.ofByteArray(content))
                .build();
        HttpResponse<String> response = client.send(request, BodyHandlers.ofString());
        assertThat(response.body()).isEqualTo(digest(content));
        return response;
    }

    private void abort(String sent, int bytesToRead, boolean reset) throws IOException {
        try (Socket raw = new Socket(request("/").build().uri().getHost(), Apps.port(app))) {
            raw.setSoLinger(reset, 0);
            Socket socket = setup.isSecure()
                    ? tls.getSocketFactory().createSocket(raw, "127.0.0.1", raw.getPort(), false)
                    : raw;
            socket.getOutputStream().write(sent.getBytes(US_ASCII));
            assertThat(socket.getInputStream().readNBytes(bytesToRead)).hasSize(bytesToRead);
        }
    }

    private HttpRequest.Builder download(int size, int seed) {
        return request("/download?size=" + size + "&seed=" + seed);
    }

    private HttpRequest.Builder request(String path) {
        String scheme = setup.isSecure() ? "https" : "http";
        return HttpRequest.newBuilder(URI.create(scheme + "://127.0.0.1:" + Apps.port(app) + path));
    }

    private static byte[] content(int size, int seed) throws IOException {
        ByteArrayOutputStream content = new ByteArrayOutputStream(size);
        TrafficApp.write(content, size, seed);
        return content.toByteArray();
    }

    private static String digest(byte[] bytes) throws IOException {
        return TrafficApp.digest(new ByteArrayInputStream(bytes));
    }
}
