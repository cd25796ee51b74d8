package io.slabpool.spring.jetty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.micrometer.core.instrument.MeterRegistry;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Clients;
import io.slabpool.spring.ReactiveApp;
import io.slabpool.spring.SelfSigned;
import jakarta.servlet.ServletContextEvent;
import jakarta.servlet.ServletContextListener;
import jakarta.websocket.DeploymentException;
import jakarta.websocket.OnMessage;
import jakarta.websocket.server.ServerContainer;
import jakarta.websocket.server.ServerEndpoint;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;

/** Traffic on which Jetty drops buffers without releasing them. After each test every block must come back. */
@ParameterizedClass(name = "WebFlux {0}, TLS {1}")
@CsvSource({"false, false", "false, true", "true, false", "true, true"})
@Timeout(120)
class JettyDropsTest {

    private static ConfigurableApplicationContext app;
    private static VariablePool pool;
    private static SSLContext tls;

    private final boolean webFlux;
    private final boolean secure;
    private Clients clients;
    private long allocationsBefore;
    private double reclaimedBefore;

    JettyDropsTest(boolean webFlux, boolean secure) {
        this.webFlux = webFlux;
        this.secure = secure;
    }

    @Configuration(proxyBeanMethods = false)
    @Import(TrafficApp.class)
    static class ServletApp {

        @Bean
        ServletContextListener socket() {
            return new ServletContextListener() {
                @Override
                public void contextInitialized(ServletContextEvent event) {
                    try {
                        ((ServerContainer) event.getServletContext().getAttribute(ServerContainer.class.getName()))
                                .addEndpoint(Digests.class);
                    } catch (DeploymentException e) {
                        throw new IllegalStateException(e);
                    }
                }
            };
        }
    }

    @ServerEndpoint("/socket")
    public static class Digests {

        @OnMessage
        public String answer(byte[] message) {
            return ReactiveApp.digest(message);
        }
    }

    @BeforeParameterizedClassInvocation
    static void start(boolean webFlux, boolean secure, @TempDir Path dir) throws Exception {
        List<String> properties = new ArrayList<>(List.of(
                "allocator.jetty.pool=http",
                "allocator.pools.http.max-size=64MB",
                "allocator.pools.http.wipe-on-free=true", // so that a buffer freed too early spoils a digest
                "server.shutdown=immediate",
                "server.http2.enabled=true",
                "logging.level.root=off"));
        tls = null;
        if (secure) {
            SelfSigned certificate = SelfSigned.in(dir);
            properties.addAll(certificate.serverProperties());
            tls = certificate.clientContext();
        }
        app = webFlux
                ? ReactiveApp.serve(properties.stream())
                : Apps.serve(ServletApp.class, properties.toArray(String[]::new));
        pool = app.getBean(VariablePool.class);
    }

    @AfterParameterizedClassInvocation
    static void stop() {
        app.close();
    }

    @BeforeEach
    void connect() {
        clients = new Clients(Apps.port(app), tls, true);
        allocationsBefore = pool.stats().allocations();
        reclaimedBefore = reclaimed();
    }

    @AfterEach
    void everyBlockComesBack() {
        clients.close();
        assertThat(pool.stats().allocations()).isGreaterThan(allocationsBefore);
        await().atMost(Duration.ofSeconds(45)).until(JettyDropsTest::isEmptyAfterOtherTraffic);
        assertThat(pool.stats().rejectedHandles()).isZero();
    }

    @Test
    void webSocketMessagesArriveIntactThoughTheHandlerReleasesNone() throws Exception {
        clients.checkWebSocket(100);

        if (webFlux) {
            awaitACountedDrop();
        }
    }

    @Test
    void webSocketClientsThatVanishInsideAMessageLoseNothing() throws Exception {
        clients.vanishFromWebSocket();

        awaitACountedDrop();
    }

    @Test
    void http2ClientsThatVanishInsideAHeaderBlockLoseNothing() throws Exception {
        clients.vanishFromHttp2();

        awaitACountedDrop();
    }

    @Test
    void http1ClientsThatVanishLoseNothing() throws Exception {
        clients.vanishFromHttp1();
        if (secure) {
            clients.vanishFromTlsHandshake();
        }
    }

    @Test
    void transfersArriveIntactWhileBlocksAreReclaimed() throws Exception {
        clients.vanishFromHttp2();
        try (var collector = Executors.newSingleThreadScheduledExecutor()) {
            Future<?> collections = collector.scheduleWithFixedDelay(System::gc, 0, 200, TimeUnit.MILLISECONDS);
            clients.transferSideBySide(6, 2_000_001);
            collections.cancel(false);
        }
    }

    private void awaitACountedDrop() {
        await().atMost(Duration.ofSeconds(45)).until(() -> {
            System.gc();
            return reclaimed() > reclaimedBefore;
        });
    }

    /** An idle Jetty can keep a closed connection reachable, and its buffers with it, until it serves another. */
    private static boolean isEmptyAfterOtherTraffic() throws Exception {
        try (Clients other = new Clients(Apps.port(app), tls, false)) {
            other.checkDownload(1, 0);
        }
        System.gc();
        Thread.sleep(200);
        return pool.stats().usedBytes() == 0;
    }

    private static double reclaimed() {
        return app.getBean(MeterRegistry.class)
                .get("allocator.jetty.reclaimed")
                .tag("pool", "http")
                .functionCounter()
                .count();
    }
}
