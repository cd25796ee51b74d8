package io.slabpool.spring;

import static org.springframework.web.reactive.function.server.RouterFunctions.route;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.MediaType;
import org.springframework.web.reactive.HandlerMapping;
import org.springframework.web.reactive.function.BodyInserters;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerRequest;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.reactive.handler.SimpleUrlHandlerMapping;
import org.springframework.web.reactive.socket.WebSocketHandler;
import org.springframework.web.reactive.socket.WebSocketMessage;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A WebFlux application that runs on Jetty and on Reactor Netty alike. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration
public class ReactiveApp {

    private static final int CHUNK = 16_000;

    public static ConfigurableApplicationContext serve(Stream<String> properties) {
        return Apps.builder(ReactiveApp.class)
                .web(WebApplicationType.REACTIVE)
                .properties("server.shutdown=immediate")
                .run(properties.map(property -> "--" + property).toArray(String[]::new));
    }

    @Bean
    RouterFunction<ServerResponse> routes() {
        return route().GET("/download", ReactiveApp::download)
                .POST(
                        "/upload",
                        request -> digest(request.bodyToFlux(DataBuffer.class)).flatMap(ServerResponse.ok()::bodyValue))
                .build();
    }

    /** Answers each message with its digest. Like most handlers, it leaves the release to the framework. */
    @Bean
    HandlerMapping sockets() {
        WebSocketHandler digests = session ->
                session.send(session.receive().map(WebSocketMessage::getPayload).map(payload -> {
                    byte[] bytes = new byte[payload.readableByteCount()];
                    payload.read(bytes);
                    return session.textMessage(digest(bytes));
                }));
        return new SimpleUrlHandlerMapping(Map.of("/socket", digests), -1);
    }

    private static Mono<ServerResponse> download(ServerRequest request) {
        DataBufferFactory buffers = request.exchange().getResponse().bufferFactory();
        return ServerResponse.ok()
                .contentType(MediaType.TEXT_PLAIN)
                .body(BodyInserters.fromDataBuffers(
                        content(buffers, number(request, "size"), number(request, "seed"))));
    }

    private static int number(ServerRequest request, String name) {
        return Integer.parseInt(request.queryParam(name).orElseThrow());
    }

    public static Flux<DataBuffer> content(DataBufferFactory buffers, int size, int seed) {
        return Flux.range(0, Math.ceilDiv(size, CHUNK)).map(chunk -> {
            int length = Math.min(CHUNK, size - chunk * CHUNK);
            return buffers.allocateBuffer(length).write(Noise.bytes(), Noise.start((long) chunk * CHUNK, seed), length);
        });
    }

    public static byte[] content(int size, int seed) {
        byte[] bytes = new byte[size];
        for (int at = 0; at < size; at += CHUNK) {
            System.arraycopy(Noise.bytes(), Noise.start(at, seed), bytes, at, Math.min(CHUNK, size - at));
        }
        return bytes;
    }

    public static String digest(byte[] bytes) {
        return HexFormat.of().formatHex(sha256().digest(bytes));
    }

    public static Mono<String> digest(Flux<DataBuffer> body) {
        return body.collect(ReactiveApp::sha256, (digest, buffer) -> {
                    ByteBuffer bytes = ByteBuffer.allocate(buffer.readableByteCount());
                    buffer.toByteBuffer(bytes);
                    DataBufferUtils.release(buffer);
                    digest.update(bytes.array());
                })
                .map(digest -> HexFormat.of().formatHex(digest.digest()));
    }

    private static MessageDigest sha256() {
        try {
            return MessageDigest.getInstance("SHA-256");
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException(e);
        }
    }
}
