package io.slabpool.spring.netty;

import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assertions.fail;
import static org.junit.jupiter.api.Assumptions.abort;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.condition.OS;

/** A Redis server on loopback that keeps nothing on disk. Nothing is downloaded. */
record RedisServer(Process process, int port) implements AutoCloseable {

    static RedisServer start(Path dir) throws IOException {
        assumeTrue(OS.LINUX.isCurrentOs(), "It is written for Linux's redis-server");
        int port;
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.ofLiteral("127.0.0.1"))) {
            port = free.getLocalPort();
        }
        Path log = dir.resolve("redis.log");
        ProcessBuilder command = new ProcessBuilder(
                        "redis-server", "--bind", "127.0.0.1", "--port", Integer.toString(port), "--save", "")
                .directory(dir.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        Process process;
        try {
            process = command.start();
        } catch (IOException missing) {
            return Boolean.getBoolean("slabpool.requireTools")
                    ? fail("redis-server is not on PATH, and slabpool.requireTools forbids skipping its tests", missing)
                    : abort("redis-server is not on PATH");
        }
        await().atMost(Duration.ofSeconds(30))
                .until(() -> !process.isAlive() || Files.readString(log).contains("Ready to accept connections"));
        return process.isAlive() ? new RedisServer(process, port) : fail(Files.readString(log));
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
