package io.slabpool.spring.jetty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Clients;
import io.slabpool.spring.SelfSigned;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.LongStream;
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
    private Clients clients;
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
        tls = null;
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
        clients = new Clients(Apps.port(app), tls, setup.isHttp2());
        HttpResponse<?> first = clients.checkDownload(1, 0);
        assertThat(first.headers().firstValue("Virtual")).hasValue(String.valueOf(setup == Setup.VIRTUAL_THREADS));
        allocationsBefore = pool.stats().allocations();
    }

    @AfterEach
    void everyBlockComesBack() {
        clients.close();
        assertThat(pool.stats().allocations()).isGreaterThan(allocationsBefore);
        await().atMost(Duration.ofSeconds(40))
                .untilAsserted(() -> assertThat(pool.stats().usedBytes()).isZero());
        assertThat(pool.stats().rejectedHandles()).isZero();
    }

    @Test
    void oneConnectionServesManyRequests() throws Exception {
        Set<String> clientPorts = new HashSet<>();
        for (int i = 0; i < 100; i++) {
            clientPorts.addAll(clients.checkDownload(37 * i, i).headers().allValues("Client-Port"));
        }

        assertThat(clientPorts).hasSize(1);
    }

    @Test
    void largeTransfersSideBySideArriveIntact() throws Exception {
        clients.transferSideBySide(6, 4_000_001);
    }

    @Test
    void aCompressedDownloadArrivesIntact() throws Exception {
        clients.checkCompressedDownload(1_000_000, 5);
    }

    @Test
    void abortedRequestsLeakNothing() throws Exception {
        clients.vanishFromHttp1();
        for (int i = 0; i < 10; i++) {
            clients.cancelDownload();
        }

        clients.checkDownload(100_000, 1);
    }

    @Test
    void anExhaustedPoolIsCountedAndFailsNoRequest() throws Exception {
        long[] everything = LongStream.generate(() -> pool.tryAllocate(1024))
                .takeWhile(handle -> handle != Pool.NONE)
                .toArray();
        long exhaustions = pool.stats().exhaustions();
        try {
            clients.transferSideBySide(4, 300_000);
            assertThat(pool.stats().exhaustions()).isGreaterThan(exhaustions);
        } finally {
            LongStream.of(everything).forEach(pool::free);
        }
    }
}
