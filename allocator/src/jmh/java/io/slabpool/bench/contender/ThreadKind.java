package io.slabpool.bench.contender;

import io.netty.util.concurrent.DefaultThreadFactory;
import java.util.List;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The threads that a benchmark runs on. */
public enum ThreadKind {
    ORDINARY,
    VIRTUAL,

    /** {@code FastThreadLocalThread}, as in an event loop. */
    NETTY;

    public List<String> jvmArguments() {
        return switch (this) {
            // Netty keeps thread caches for its own threads only, unless told otherwise.
            case ORDINARY -> List.of("-Dio.netty.allocator.useCacheForAllThreads=true");
            case VIRTUAL -> List.of("-Djmh.executor=VIRTUAL", "-Djdk.virtualThreadScheduler.parallelism=2");
            case NETTY -> List.of("-Djmh.executor=CUSTOM", "-Djmh.executor.class=" + NettyExecutor.class.getName());
        };
    }

    /** Has the constructor that JMH asks of a custom executor. */
    public static final class NettyExecutor extends ThreadPoolExecutor {

        public NettyExecutor(int threads, String name) {
            super(
                    threads,
                    threads,
                    0,
                    TimeUnit.SECONDS,
                    new LinkedBlockingQueue<>(),
                    new DefaultThreadFactory(name, true));
        }
    }
}
