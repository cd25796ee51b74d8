package io.slabpool.spring.netty;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.spring.Apps;
import java.time.Duration;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.function.Executable;
import org.springframework.boot.WebApplicationType;
import org.springframework.context.ConfigurableApplicationContext;

/** What the tests with real traffic share. */
final class NettyApps {

    /** Wiping makes a buffer that is freed too early spoil a digest. */
    static final List<String> ON_A_POOL = List.of(
            "allocator.netty.pool=net", "allocator.pools.net.max-size=32MB", "allocator.pools.net.wipe-on-free=true");

    static final String NO_JETTY = "spring.autoconfigure.exclude="
            + "org.springframework.boot.jetty.autoconfigure.reactive.JettyReactiveWebServerAutoConfiguration";

    private NettyApps() {}

    static ConfigurableApplicationContext run(Class<?> application, String... properties) {
        return Apps.builder(application)
                .web(WebApplicationType.NONE)
                .properties(ON_A_POOL.toArray(String[]::new))
                .run(Stream.of(properties).map(property -> "--" + property).toArray(String[]::new));
    }

    /** No collection is asked for: every block must come back by a release. */
    static void awaitEveryBlock(VariablePool pool) {
        await().atMost(Duration.ofSeconds(20))
                .untilAsserted(() -> assertThat(pool.stats().usedBytes()).isZero());
        assertThat(pool.stats().rejectedHandles()).isZero();
    }

    static void whileFull(SlabByteBufAllocator allocator, Executable traffic) throws Throwable {
        VariablePool pool = allocator.pool();
        long[] everything = LongStream.generate(() -> pool.tryAllocate(1024))
                .takeWhile(handle -> handle != Pool.NONE)
                .toArray();
        long fallbacks = allocator.fallbacks();
        try {
            traffic.execute();
            assertThat(allocator.fallbacks()).isGreaterThan(fallbacks);
        } finally {
            LongStream.of(everything).forEach(pool::free);
        }
    }
}
