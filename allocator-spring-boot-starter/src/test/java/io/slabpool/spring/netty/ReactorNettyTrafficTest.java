package io.slabpool.spring.netty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.netty.channel.epoll.Epoll;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Clients;
import io.slabpool.spring.ReactiveApp;
import io.slabpool.spring.SelfSigned;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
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
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.reactor.netty.NettyReactiveWebServerFactory;
import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.io.buffer.NettyDataBufferFactory;
import org.springframework.web.reactive.config.WebFluxConfigurer;
import org.springframework.web.reactive.socket.server.WebSocketService;
import org.springframework.web.reactive.socket.server.support.HandshakeWebSocketService;
import org.springframework.web.reactive.socket.server.upgrade.ReactorNettyRequestUpgradeStrategy;
import org.springframework.web.server.WebFilter;
import reactor.netty.resources.LoopResources;

/** Real traffic to Reactor Netty's server. After each test the pool must have been used, and have every block back. */
@ParameterizedClass(name = "{0}, TLS {1}, HTTP/2 {2}")
@CsvSource({"Nio, false, false", "Nio, true, true", "Epoll, false, true", "Epoll, true, false"})
@Timeout(120)
class ReactorNettyTrafficTest {

    private static final Set<String> channelTypes = ConcurrentHashMap.newKeySet();
    private static final Set<Object> responseAllocators = ConcurrentHashMap.newKeySet();

    private static ConfigurableApplicationContext app;
    private static LoopResources loops;
    private static SSLContext tls;

    private final String transport;
    private final boolean secure;
    private final boolean http2;
    private SlabByteBufAllocator allocator;
    private Clients clients;
    private long allocationsBefore;

    ReactorNettyTrafficTest(String transport, boolean secure, boolean http2) {
        this.transport = transport;
        this.secure = secure;
        this.http2 = http2;
    }

    @BeforeParameterizedClassInvocation
    static void start(String transport, boolean secure, boolean http2, @TempDir Path dir) throws Exception {
        app = null;
        assumeTrue(transport.equals("Nio") || Epoll.isAvailable(), "epoll is not available");
        List<String> properties = new ArrayList<>(NettyApps.ON_A_POOL);
        properties.addAll(List.of(
                NettyApps.NO_JETTY,
                "test.libraries=reactor.netty",
                "server.shutdown=immediate",
                "server.http2.enabled=" + http2,
                "logging.level.root=off"));
        tls = null;
        if (secure) {
            SelfSigned certificate = SelfSigned.in(dir);
            properties.addAll(certificate.serverProperties());
            tls = certificate.clientContext();
        }
        channelTypes.clear();
        responseAllocators.clear();
        loops = LoopResources.create("test", 2, true);
        NettyServerCustomizer onTransport = server -> server.runOn(loops, transport.equals("Epoll"))
                .doOnChannelInit(
                        (_, channel, _) -> channelTypes.add(channel.getClass().getSimpleName()));
        WebFilter noteAllocator = (exchange, chain) -> {
            var buffers = (NettyDataBufferFactory) exchange.getResponse().bufferFactory();
            responseAllocators.add(buffers.getByteBufAllocator());
            return chain.filter(exchange);
        };
        app = Apps.builder(ReactiveApp.class)
                .web(WebApplicationType.REACTIVE)
                .properties(properties.toArray(String[]::new))
                .initializers((GenericApplicationContext context) -> {
                    context.registerBean(ReactorSockets.class, ReactorSockets::new);
                    context.registerBean(WebFilter.class, () -> noteAllocator);
                    context.registerBean(WebServerFactoryCustomizer.class, () -> new OnTransport(onTransport));
                })
                .run();
    }

    /** Spring would choose Jetty's WebSocket support, which is on the class path too. */
    private static final class ReactorSockets implements WebFluxConfigurer {

        @Override
        public WebSocketService getWebSocketService() {
            return new HandshakeWebSocketService(new ReactorNettyRequestUpgradeStrategy());
        }
    }

    private record OnTransport(NettyServerCustomizer customizer)
            implements WebServerFactoryCustomizer<NettyReactiveWebServerFactory> {

        @Override
        public void customize(NettyReactiveWebServerFactory factory) {
            factory.setResourceFactory(null); // or Boot moves the server to its own event loops
            factory.addServerCustomizers(customizer);
        }
    }

    @AfterParameterizedClassInvocation
    static void stop() {
        if (app != null) {
            app.close();
            loops.disposeLater(Duration.ZERO, Duration.ofSeconds(10)).block();
        }
    }

    @BeforeEach
    void connect() {
        allocator = app.getBean(SlabByteBufAllocator.class);
        clients = new Clients(Apps.port(app), tls, http2);
        allocationsBefore = allocator.pool().stats().allocations();
    }

    @AfterEach
    void everyBlockComesBack() {
        clients.close();
        assertThat(channelTypes).containsExactly(transport + "SocketChannel");
        assertThat(responseAllocators).allMatch(allocator::equals);
        assertThat(allocator.pool().stats().allocations()).isGreaterThan(allocationsBefore);
        NettyApps.awaitEveryBlock(allocator.pool());
    }

    @Test
    void transfersSideBySideArriveIntact() throws Exception {
        clients.transferSideBySide(6, 1_000_001);
        clients.transferSideBySide(20, 20_001);
    }

    @Test
    void webSocketMessagesArriveIntact() throws Exception {
        clients.checkWebSocket(60);
    }

    @Test
    void aFullPoolFailsNoRequest() throws Throwable {
        NettyApps.whileFull(allocator, () -> clients.transferSideBySide(4, 300_000));
    }

    @Test
    void http1ClientsThatVanishLoseNothing() throws Exception {
        clients.vanishFromHttp1();
        if (secure) {
            clients.vanishFromTlsHandshake();
        }
    }

    @Test
    void http2ClientsThatVanishLoseNothing() throws Exception {
        if (http2) {
            clients.vanishFromHttp2();
        }
        clients.checkDownload(100_000, 1);
    }

    @Test
    void webSocketClientsThatVanishLoseNothing() throws Exception {
        clients.vanishFromWebSocket();
    }
}
