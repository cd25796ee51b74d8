package io.slabpool.spring.netty;

import static io.slabpool.spring.ReactiveApp.content;
import static io.slabpool.spring.ReactiveApp.digest;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.grpc.BindableService;
import io.grpc.CallOptions;
import io.grpc.ManagedChannel;
import io.grpc.MethodDescriptor;
import io.grpc.ServerServiceDefinition;
import io.grpc.StatusException;
import io.grpc.stub.BlockingClientCall;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import io.slabpool.spring.Apps;
import io.slabpool.spring.Clients;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.io.DefaultResourceLoader;
import org.springframework.grpc.client.GrpcChannelFactory;
import org.springframework.grpc.server.lifecycle.GrpcServerLifecycle;

/** One application that streams to itself. Both of gRPC's transports are on the class path, and each test hides one. */
@Timeout(120)
class GrpcTrafficTest {

    private static final String PLAIN = "io.grpc.netty.Netty";
    private static final String SHADED = "io.grpc.netty.shaded";

    private static final MethodDescriptor<byte[], byte[]> ECHO = MethodDescriptor.newBuilder(new Bytes(), new Bytes())
            .setType(MethodDescriptor.MethodType.BIDI_STREAMING)
            .setFullMethodName("test/echo")
            .build();

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    static class App {

        @Bean
        BindableService echo() {
            return () -> ServerServiceDefinition.builder("test")
                    .addMethod(ECHO, ServerCalls.asyncBidiStreamingCall(replies -> {
                        ((ServerCallStreamObserver<byte[]>) replies).setOnCancelHandler(() -> {});
                        return replies;
                    }))
                    .build();
        }
    }

    @ParameterizedTest(name = "server {0}, client {1}")
    @CsvSource({"true, false", "false, true"})
    void streamsArriveIntactAndAbortedOnesLoseNothing(boolean server, boolean client) throws Throwable {
        SlabByteBufAllocator allocator;
        try (var app = run(SHADED, server, client)) {
            allocator = app.getBean(SlabByteBufAllocator.class);
            ManagedChannel channel = connect(app);

            echo(channel);
            assertThat(allocator.pool().stats().allocations()).isGreaterThan(20);
            NettyApps.whileFull(allocator, () -> echo(channel));
            for (int messages = 1; messages < 8; messages++) {
                var cancelled = sendWithoutReading(channel, messages);
                cancelled.cancel("The client has lost interest", null);
                readToTheFailure(cancelled);
                ManagedChannel doomed = connect(app);
                var broken = sendWithoutReading(doomed, messages);
                doomed.shutdownNow();
                readToTheFailure(broken);
            }
            try (Clients clients = new Clients(port(app), null, true)) {
                clients.vanishFromHttp2Requests();
            }
        }
        NettyApps.awaitEveryBlock(allocator.pool());
    }

    @Test
    void bothSidesCanBeSwitchedOff() throws Exception {
        try (var app = run(SHADED, false, false)) {
            echo(connect(app));

            assertThat(app.getBean(SlabByteBufAllocator.class).pool().stats().allocations())
                    .isZero();
        }
    }

    @Test
    @ExtendWith(OutputCaptureExtension.class)
    void theShadedTransportWorksAndIsToldWhyItIsOnNoPool(CapturedOutput output) throws Exception {
        try (var app = run(PLAIN, true, true)) {
            echo(connect(app));
            connect(app);

            assertThat(output.getAll())
                    .containsOnlyOnce("The gRPC server does not use the pool")
                    .containsOnlyOnce("The gRPC client does not use the pool")
                    .contains("Replace io.grpc:grpc-netty-shaded with io.grpc:grpc-netty");
        }
    }

    private static ConfigurableApplicationContext run(String hidden, boolean server, boolean client) {
        return Apps.builder(App.class)
                .web(WebApplicationType.NONE)
                .resourceLoader(new DefaultResourceLoader(new FilteredClassLoader(hidden)))
                .properties(NettyApps.ON_A_POOL.toArray(String[]::new))
                .properties(
                        "test.libraries=grpc",
                        "spring.grpc.server.address=127.0.0.1",
                        "spring.grpc.server.port=0",
                        "spring.grpc.server.shutdown.grace-period=1s",
                        "allocator.netty.grpc-server=" + server,
                        "allocator.netty.grpc-client=" + client)
                .run();
    }

    private static int port(ConfigurableApplicationContext app) {
        return app.getBean(GrpcServerLifecycle.class).getPort();
    }

    private static ManagedChannel connect(ConfigurableApplicationContext app) {
        return app.getBean(GrpcChannelFactory.class).createChannel("127.0.0.1:" + port(app));
    }

    private static void echo(ManagedChannel channel) throws InterruptedException, StatusException {
        var call = ClientCalls.blockingBidiStreamingCall(channel, ECHO, CallOptions.DEFAULT);
        for (int size = 1; size < 3_000_000; size *= 2) {
            call.write(content(size, size));
            assertThat(digest(call.read())).isEqualTo(digest(content(size, size)));
        }
        call.halfClose();
        assertThat(call.read()).isNull();
    }

    private static BlockingClientCall<byte[], byte[]> sendWithoutReading(ManagedChannel channel, int messages)
            throws InterruptedException, StatusException {
        var call = ClientCalls.blockingBidiStreamingCall(channel, ECHO, CallOptions.DEFAULT);
        for (int i = 0; i < messages; i++) {
            call.write(content(700_000, i));
        }
        return call;
    }

    /** A blocking call releases its replies on the caller's thread, so one that is abandoned leaks them. */
    private static void readToTheFailure(BlockingClientCall<byte[], byte[]> call) {
        assertThatExceptionOfType(StatusException.class).isThrownBy(() -> {
            while (call.hasNext()) {
                call.read();
            }
        });
    }

    private static final class Bytes implements MethodDescriptor.Marshaller<byte[]> {

        @Override
        public InputStream stream(byte[] value) {
            return new ByteArrayInputStream(value);
        }

        @Override
        public byte[] parse(InputStream stream) {
            try {
                return stream.readAllBytes();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
