package io.slabpool.spring.jetty;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;
import static org.awaitility.Awaitility.await;

import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Contexts;
import io.slabpool.spring.SelfSigned;
import jakarta.servlet.ServletContext;
import java.beans.Introspector;
import java.beans.PropertyDescriptor;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.ConnectionStatistics;
import org.eclipse.jetty.server.Connector;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.ProxyConnectionFactory;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.component.LifeCycle;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.boot.jetty.JettyServerCustomizer;
import org.springframework.boot.jetty.JettyWebServer;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;

@ExtendWith(OutputCaptureExtension.class)
class ConnectorSwapTest {

    private static final List<String> POOL = List.of("allocator.jetty.pool=http", "allocator.pools.http.max-size=8MB");

    @Test
    void aCopyHasEveryPropertyOfItsOriginal() throws Exception {
        ServerConnector original =
                new ServerConnector(new Server(), 2, 3, new ProxyConnectionFactory(), new HttpConnectionFactory());
        List<PropertyDescriptor> properties = Stream.of(
                        Introspector.getBeanInfo(ServerConnector.class).getPropertyDescriptors())
                .filter(property -> property.getWriteMethod() != null && property.getReadMethod() != null)
                .filter(property ->
                        property.getPropertyType().isPrimitive() || property.getPropertyType() == String.class)
                .toList();
        for (PropertyDescriptor property : properties) {
            Object changed = switch (property.getReadMethod().invoke(original)) {
                case Boolean flag -> !flag;
                case Integer number -> number + 3;
                case Long number -> number + 3;
                case null, default -> "http/1.1";
            };
            property.getWriteMethod().invoke(original, changed);
        }
        ConnectionStatistics statistics = new ConnectionStatistics();
        LifeCycle.Listener listener = new LifeCycle.Listener() {};
        original.addBean(statistics);
        original.addEventListener(listener);

        ServerConnector copy = Connectors.copy(original, ByteBufferPool.NON_POOLING);

        assertThat(properties).hasSizeGreaterThan(10);
        for (PropertyDescriptor property : properties) {
            assertThat(property.getReadMethod().invoke(copy))
                    .as(property.getName())
                    .isEqualTo(property.getReadMethod().invoke(original));
        }
        assertThat(copy.getAcceptors()).isEqualTo(2);
        assertThat(copy.getSelectorManager().getSelectorCount()).isEqualTo(3);
        assertThat(copy.getConnectionFactories()).containsExactlyElementsOf(original.getConnectionFactories());
        assertThat(copy.getBeans()).contains(statistics).hasSameSizeAs(original.getBeans());
        assertThat(copy.getEventListeners()).containsOnlyOnce(statistics, listener);
    }

    static class Customized extends Apps.Everything {
        ServerConnector kept;

        @Bean
        JettyServerCustomizer connectors() {
            return server -> {
                kept = (ServerConnector) server.getConnectors()[0];
                kept.setAcceptQueueSize(77);
                server.addConnector(onLoopback(new ServerConnector(server), "plain"));
                server.addConnector(onLoopback(new ServerConnector(server) {}, "subclass"));
            };
        }

        private static ServerConnector onLoopback(ServerConnector connector, String name) {
            connector.setHost("127.0.0.1");
            connector.setName(name);
            return connector;
        }
    }

    @Test
    void bootsSettingsAndTheApplicationsCustomizersStillApply(CapturedOutput output) throws Exception {
        try (var app = Apps.serve(
                Customized.class,
                with(
                        "server.jetty.connection-idle-timeout=17s",
                        "server.jetty.threads.selectors=3",
                        "server.jetty.max-connections=1",
                        "server.max-http-request-header-size=20KB"))) {
            Connector[] connectors = server(app).getConnectors();
            ServerConnector main = (ServerConnector) connectors[0];

            assertThat(main).isSameAs(app.getBean(Customized.class).kept);
            assertThat(main.getHost()).isEqualTo("127.0.0.1");
            assertThat(main.getAcceptQueueSize()).isEqualTo(77);
            assertThat(main.getIdleTimeout()).isEqualTo(17_000);
            assertThat(main.getSelectorManager().getSelectorCount()).isEqualTo(3);
            assertThat(main.getConnectionFactory(HttpConnectionFactory.class)
                            .getHttpConfiguration()
                            .getRequestHeaderSize())
                    .isEqualTo(20 << 10);
            assertThat(connectors)
                    .extracting(connector -> connector.getByteBufferPool() instanceof SlabByteBufferPool)
                    .containsExactly(true, true, false);
            assertThat(output).containsOnlyOnce("does not use pool 'http'");

            try (var _ = new Socket(InetAddress.getByName(main.getHost()), Apps.port(app))) {
                await().until(() -> !main.isAccepting());
            }
            await().until(main::isAccepting);
        }
    }

    static class Limited extends Apps.Everything {
        @Bean
        JettyServerCustomizer limitedConnector() {
            return server -> {
                ServerConnector added = Customized.onLoopback(new ServerConnector(server), "limited");
                server.addConnector(added);
                server.addBean(new NetworkConnectionLimit(5, added));
            };
        }
    }

    @Test
    void aConnectorIsLeftAloneRatherThanLoseItsLimit(CapturedOutput output) {
        try (var app = Apps.serve(Limited.class, with())) {
            assertThat(server(app).getConnectors()[1].getBean(NetworkConnectionLimit.class))
                    .isNotNull();
            assertThat(output).containsOnlyOnce("does not use pool 'http'");
        }
    }

    @Test
    void aWrongKeyAliasStillStopsStartup(@TempDir Path dir) throws Exception {
        String[] tls = Stream.concat(
                        SelfSigned.in(dir).serverProperties().stream(), Stream.of("server.ssl.key-alias=nope"))
                .toArray(String[]::new);

        assertThatException()
                .isThrownBy(() -> Apps.serve(Apps.Everything.class, with(tls)))
                .withStackTraceContaining("'nope'");
    }

    @Test
    void withoutThePropertyJettyKeepsItsOwnPool() throws Exception {
        try (var app = Apps.serve(TrafficApp.class, "allocator.pools.http=")) {
            assertThat(Apps.get(app, "/held").body()).isEqualTo("0");
            assertThat(app.getBean(VariablePool.class).stats().allocations()).isZero();
        }
    }

    @Test
    void aSeparateManagementPortKeepsJettysOwnPool() throws Exception {
        try (var app = Apps.serve(
                Apps.Everything.class, with("management.server.port=0", "management.server.address=127.0.0.1"))) {
            String port = app.getEnvironment().getRequiredProperty("local.management.port");
            try (var health = URI.create("http://127.0.0.1:" + port + "/actuator/health")
                    .toURL()
                    .openStream()) {
                assertThat(health).asString(UTF_8).contains("UP");
            }

            assertThat(app.getBean(VariablePool.class).stats().allocations()).isZero();
        }
    }

    static class NeedsTheServletContext extends Apps.Everything {
        @Bean
        VariablePool scratch(ServletContext servletContext) {
            return VariablePool.builder("scratch" + servletContext.getContextPath())
                    .build();
        }
    }

    @Test
    void withoutThePropertyNoPoolIsBuiltBeforeTheServer() {
        try (var app = Apps.serve(NeedsTheServletContext.class, "server.servlet.context-path=/shop")) {
            assertThat(app.getBean(VariablePool.class).name()).isEqualTo("scratch/shop");
        }
    }

    @ParameterizedTest
    @CsvSource({"htpp, There is no pool 'htpp'", "orders, is not a VariablePool"})
    void thePropertyMustNameAVariablePool(String name, String reason, CapturedOutput output) {
        assertThatException()
                .isThrownBy(() -> Apps.serve(
                        Apps.Everything.class, "allocator.pools.orders.slot-size=64", "allocator.jetty.pool=" + name));

        assertThat(output).containsSubsequence("APPLICATION FAILED TO START", "allocator.jetty.pool", reason);
    }

    @Test
    void anotherServerDoesNotIgnoreTheProperty() {
        Contexts.starter()
                .withPropertyValues(with())
                .run(context -> assertThatException()
                        .isThrownBy(
                                () -> context.getBean(JettyPoolCustomizer.class).customize(new WebServerFactory() {}))
                        .isInstanceOf(InvalidConfigurationPropertyValueException.class)
                        .withMessageContaining("not Jetty"));
    }

    private static String[] with(String... properties) {
        return Stream.concat(POOL.stream(), Stream.of(properties)).toArray(String[]::new);
    }

    private static Server server(ApplicationContext app) {
        return ((JettyWebServer) ((WebServerApplicationContext) app).getWebServer()).getServer();
    }
}
