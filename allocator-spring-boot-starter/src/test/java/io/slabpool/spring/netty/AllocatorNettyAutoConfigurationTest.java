package io.slabpool.spring.netty;

import static io.slabpool.spring.Contexts.starter;
import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;

import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Clients;
import io.slabpool.spring.Docs;
import io.slabpool.spring.Jvm;
import io.slabpool.spring.ProbeApp;
import io.slabpool.spring.ReactiveApp;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.core.NestedExceptionUtils;

class AllocatorNettyAutoConfigurationTest {

    private final ApplicationContextRunner onPool =
            starter().withPropertyValues("allocator.netty.pool=net", "allocator.pools.net.max-size=1MB");

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void theManualsSamplePutsTheServerOnThePoolUnlessItIsSwitchedOff(boolean on, @TempDir Path dir) throws Exception {
        Path file = Files.writeString(
                dir.resolve("application.yml"),
                Docs.samples("netty-and-jetty.md", "yaml").getFirst());
        try (var app = ReactiveApp.serve(Stream.of(
                        "spring.config.location=" + file.toUri(),
                        "spring.main.lazy-initialization=true",
                        "allocator.netty.server=" + on,
                        "test.libraries=reactor.netty",
                        NettyApps.NO_JETTY));
                Clients clients = new Clients(Apps.port(app), null, false)) {
            clients.checkDownload(1000, 1);

            assertThat(app.getBean(SlabByteBufAllocator.class).pool().stats().allocations() > 0)
                    .isEqualTo(on);
        }
    }

    @Test
    void withoutAPoolsNameThereIsNoAllocator() {
        starter().run(context -> assertThat(context).doesNotHaveBean(ByteBufAllocator.class));
        onPool.withPropertyValues("allocator.netty.pool=")
                .run(context -> assertThat(context).doesNotHaveBean(ByteBufAllocator.class));
    }

    @Test
    void theApplicationsOwnAllocatorStaysTheOneThatIsInjected() {
        onPool.withBean(ByteBufAllocator.class, () -> UnpooledByteBufAllocator.DEFAULT)
                .run(context ->
                        assertThat(context.getBean(ByteBufAllocator.class)).isSameAs(UnpooledByteBufAllocator.DEFAULT));
    }

    @ParameterizedTest
    @CsvSource({
        "allocator.netty.pool=nett, It must name a variable pool",
        "allocator.pools.net.slot-size=64, It must name a variable pool",
        "allocator.netty.pool=net\u00a0, net<U+00A0>",
        "allocator.netty.letuce=false, allocator.netty.letuce",
        "allocator.netty.lettuce=maybe, maybe"
    })
    void aMistakeStopsTheStartAndIsNamed(String property, String message) {
        onPool.withPropertyValues(property)
                .run(context -> assertThat(NestedExceptionUtils.getMostSpecificCause(context.getStartupFailure()))
                        .hasMessageContaining(message));
    }

    @Test
    void aMockCannotServeNettyAndTheFailureSaysSo() {
        onPool.withPropertyValues("allocator.netty.pool=mocked")
                .withBean("mocked", VariablePool.class, () -> mock(VariablePool.class))
                .run(context -> assertThat(context).getFailure().hasMessageContaining("That pool is a mock"));
    }

    @Test
    void thePropertyIsNotIgnoredWithoutNetty() {
        onPool.withClassLoader(new FilteredClassLoader("io.netty"))
                .run(context ->
                        assertThat(context).getFailure().hasMessageContaining("Netty is not on the class path"));
    }

    @Test
    void fallbacksAreMeteredUntilTheContextCloses() {
        SimpleMeterRegistry registry = new SimpleMeterRegistry();
        onPool.run(context -> {
            context.getBean(NettyMeterBinder.class).bindTo(registry);
            context.getBean(ByteBufAllocator.class).directBuffer(2 << 20).release();

            assertThat(registry.get("allocator.netty.fallbacks")
                            .tag("pool", "net")
                            .functionCounter()
                            .count())
                    .isEqualTo(1);
        });
        assertThat(registry.getMeters()).isEmpty();
    }

    /** In a JVM of its own: a class loader that only hides classes from conditions would miss a linkage error. */
    @ParameterizedTest
    @CsvSource({
        "'.*(netty|grpc|lettuce|redis|reactor).*', ''",
        "'(?!netty-(buffer|common)).*(netty|grpc|lettuce|redis|reactor|actuator|health|micrometer-(core|m|j|r)).*', net",
        "'(grpc-netty-[0-9]|lettuce|reactor-netty|spring-boot-http-client).*', net"
    })
    void startsWithWhicheverLibrariesArePresent(String excludedJars, String pool) throws Exception {
        List<String> classPath = Jvm.CLASS_PATH.stream()
                .filter(entry -> !new File(entry).getName().matches(excludedJars))
                .toList();

        String output = Jvm.java(
                classPath,
                Map.of(),
                ProbeApp.class.getName(),
                "--spring.main.web-application-type=none",
                "--allocator.pools.net.max-size=1MB",
                "--allocator.netty.pool=" + pool);

        assertThat(output).contains("found VariablePool[net]");
    }
}
