package io.slabpool.spring.netty;

import static io.slabpool.spring.ReactiveApp.content;
import static io.slabpool.spring.ReactiveApp.digest;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.spring.Apps;
import io.slabpool.spring.ReactiveApp;
import java.time.Duration;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.http.client.autoconfigure.reactive.ClientHttpConnectorBuilderCustomizer;
import org.springframework.boot.http.client.reactive.ReactorClientHttpConnectorBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.core.io.buffer.NettyDataBufferFactory;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Flux;
import reactor.netty.http.HttpProtocol;

/** Boot's {@code WebClient} against a server that is on no pool. */
@Timeout(120)
class WebClientTrafficTest {

    private static final String LIBRARIES = "test.libraries=reactor.netty,http.client,webclient";

    private static ConfigurableApplicationContext server;

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    static class ClientApp {

        @Bean
        ClientHttpConnectorBuilderCustomizer<ReactorClientHttpConnectorBuilder> protocol(Environment environment) {
            HttpProtocol protocol = environment.getProperty("protocol", HttpProtocol.class, HttpProtocol.HTTP11);
            return builder -> builder.withHttpClientCustomizer(client -> client.protocol(protocol));
        }

        @Bean
        WebClient client(WebClient.Builder builder) {
            return builder.baseUrl("http://127.0.0.1:" + Apps.port(server)).build();
        }
    }

    @BeforeAll
    static void start() {
        server = ReactiveApp.serve(Stream.of("server.http2.enabled=true", "logging.level.root=off"));
    }

    @AfterAll
    static void stop() {
        server.close();
    }

    @ParameterizedTest
    @EnumSource(names = {"HTTP11", "H2C"})
    void transfersArriveIntactAndCancelledOnesLoseNothing(HttpProtocol protocol) throws Throwable {
        SlabByteBufAllocator allocator;
        try (var app = NettyApps.run(ClientApp.class, LIBRARIES, "protocol=" + protocol)) {
            WebClient client = app.getBean(WebClient.class);
            allocator = app.getBean(SlabByteBufAllocator.class);

            transfer(client, allocator);
            assertThat(allocator.pool().stats().allocations()).isGreaterThan(100);
            NettyApps.whileFull(allocator, () -> transfer(client, allocator));
            for (int buffers = 1; buffers < 20; buffers++) {
                download(client, 900_000_000, 0)
                        .take(buffers)
                        .doOnNext(DataBufferUtils::release)
                        .blockLast();
            }
        }
        NettyApps.awaitEveryBlock(allocator.pool());
    }

    @Test
    void itCanBeSwitchedOff() {
        try (var app = NettyApps.run(ClientApp.class, LIBRARIES, "allocator.netty.web-client=false")) {
            assertThat(digest(download(app.getBean(WebClient.class), 1000, 1)).block())
                    .isEqualTo(digest(content(1000, 1)));
            assertThat(app.getBean(SlabByteBufAllocator.class).pool().stats().allocations())
                    .isZero();
        }
    }

    private static void transfer(WebClient client, SlabByteBufAllocator allocator) {
        int size = 1_000_001;
        Flux.range(0, 4)
                .flatMap(seed -> digest(download(client, size, seed))
                        .concatWith(client.post()
                                .uri("/upload")
                                .body((request, _) -> {
                                    var buffers = (NettyDataBufferFactory) request.bufferFactory();
                                    assertThat(buffers.getByteBufAllocator()).isSameAs(allocator);
                                    return request.writeWith(content(buffers, size, seed));
                                })
                                .retrieve()
                                .bodyToMono(String.class))
                        .collectList()
                        .doOnNext(both -> assertThat(both).hasSize(2).containsOnly(digest(content(size, seed)))))
                .blockLast(Duration.ofSeconds(60));
    }

    private static Flux<DataBuffer> download(WebClient client, int size, int seed) {
        return client.get()
                .uri("/download?size={size}&seed={seed}", size, seed)
                .retrieve()
                .bodyToFlux(DataBuffer.class);
    }
}
