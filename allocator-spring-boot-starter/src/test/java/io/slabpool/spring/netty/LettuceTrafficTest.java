package io.slabpool.spring.netty;

import static io.slabpool.spring.ReactiveApp.content;
import static io.slabpool.spring.ReactiveApp.digest;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.lettuce.core.protocol.DecodeBufferPolicy;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.data.redis.autoconfigure.ClientResourcesBuilderCustomizer;
import org.springframework.boot.data.redis.autoconfigure.LettuceClientOptionsBuilderCustomizer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.data.redis.connection.ReactiveRedisConnectionFactory;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import reactor.core.publisher.Flux;

@Timeout(120)
class LettuceTrafficTest {

    @AutoClose
    private RedisServer redis;

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    static class App {

        final List<Channel> channels = new CopyOnWriteArrayList<>();

        @Bean
        ClientResourcesBuilderCustomizer noteChannels() {
            return builder -> builder.nettyCustomizer(new NettyCustomizer() {
                @Override
                public void afterChannelInitialized(Channel channel) {
                    channels.add(channel);
                }
            });
        }
    }

    /** As in docs/netty-and-jetty.md. */
    static class ShrinkingBuffers implements DecodeBufferPolicy {

        @Override
        public void afterPartialDecode(ByteBuf buffer) {
            buffer.discardSomeReadBytes();
        }

        @Override
        public void afterDecoding(ByteBuf buffer) {
            buffer.discardReadBytes();
            if (!buffer.isReadable() && buffer.capacity() > 1 << 20) {
                buffer.capacity(64 << 10);
            }
        }
    }

    @Configuration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    static class ShrinkingApp {

        @Bean
        LettuceClientOptionsBuilderCustomizer shrinkingBuffers() {
            return options -> options.decodeBufferPolicy(new ShrinkingBuffers());
        }
    }

    @BeforeEach
    void startRedis(@TempDir Path dir) throws IOException {
        redis = RedisServer.start(dir);
    }

    @Test
    void valuesArriveIntactAndTheApplicationsCustomizerIsKept() throws Throwable {
        SlabByteBufAllocator allocator;
        try (var app = run(true)) {
            allocator = app.getBean(SlabByteBufAllocator.class);

            setAndGet(app, 0, 1, 100, 70_000, 3_000_001);
            assertThat(allocator.pool().stats().allocations()).isGreaterThan(10);
            assertThat(app.getBean(App.class).channels).isNotEmpty();
            NettyApps.whileFull(allocator, () -> setAndGet(app, 100, 9_000_001));
        }
        NettyApps.awaitEveryBlock(allocator.pool());
    }

    @Test
    void connectionsThatBreakInsideRepliesLoseNothing() {
        SlabByteBufAllocator allocator;
        try (var app = run(true)) {
            allocator = app.getBean(SlabByteBufAllocator.class);
            setAndGet(app, 1_000_000);
            var commands = app.getBean(ReactiveRedisConnectionFactory.class)
                    .getReactiveConnection()
                    .stringCommands();
            List<Channel> channels = app.getBean(App.class).channels;

            for (int round = 0; round < 5; round++) {
                int connected = channels.size();
                Flux.range(0, 20)
                        .flatMap(_ -> commands.get(ByteBuffer.wrap(key(1_000_000))))
                        .blockFirst();
                channels.forEach(channel -> channel.close().syncUninterruptibly());
                await().atMost(Duration.ofSeconds(30)).until(() -> channels.size() > connected);
            }

            setAndGet(app, 1000);
            assertThat(allocator.pool().stats().allocations()).isPositive();
        }
        NettyApps.awaitEveryBlock(allocator.pool());
    }

    @Test
    void aConnectionKeepsRoomForItsLargestReplyUnlessAPolicyShrinksIt() {
        try (var app = run(true)) {
            setAndGet(app, 3_000_000, 100);
            assertThat(app.getBean(SlabByteBufAllocator.class).pool().stats().usedBytes())
                    .isGreaterThan(3_000_000);
        }
        try (var app = run(ShrinkingApp.class, true)) {
            setAndGet(app, 3_000_000, 100);
            var pool = app.getBean(SlabByteBufAllocator.class).pool();
            await().untilAsserted(() -> assertThat(pool.stats().usedBytes()).isLessThan(500_000));
        }
    }

    @Test
    void itCanBeSwitchedOff() {
        try (var app = run(false)) {
            setAndGet(app, 100);

            assertThat(app.getBean(SlabByteBufAllocator.class).pool().stats().allocations())
                    .isZero();
        }
    }

    private ConfigurableApplicationContext run(boolean onPool) {
        return run(App.class, onPool);
    }

    private ConfigurableApplicationContext run(Class<?> application, boolean onPool) {
        return NettyApps.run(
                application,
                "test.libraries=data.redis",
                "spring.data.redis.host=127.0.0.1",
                "spring.data.redis.port=" + redis.port(),
                "allocator.netty.lettuce=" + onPool);
    }

    private static void setAndGet(ConfigurableApplicationContext app, int... sizes) {
        try (RedisConnection connection =
                app.getBean(LettuceConnectionFactory.class).getConnection()) {
            for (int size : sizes) {
                connection.stringCommands().set(key(size), content(size, 1));
                assertThat(digest(connection.stringCommands().get(key(size)))).isEqualTo(digest(content(size, 1)));
            }
        }
    }

    private static byte[] key(int size) {
        return Integer.toString(size).getBytes(US_ASCII);
    }
}
