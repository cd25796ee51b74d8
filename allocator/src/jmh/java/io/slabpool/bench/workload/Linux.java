package io.slabpool.bench.workload;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What the JDK does not tell or do, by way of {@code /proc} and {@code taskset}. Native calls would be shorter, but they
 * would disturb the compiler's view of the very classes through which the contenders reach their memory.
 */
final class Linux {

    private static final Path THREADS = Path.of("/proc/self/task");

    private final List<Path> compilers;

    /** Call it before starting many threads. */
    Linux() throws IOException {
        try (Stream<Path> threads = Files.exists(THREADS) ? Files.list(THREADS) : Stream.empty()) {
            compilers = threads.filter(thread -> read(thread.resolve("comm")).startsWith("C2 Compiler"))
                    .toList();
        }
    }

    /** Waits until the optimizing compiler has run out of work, and returns the milliseconds that it has worked in all. */
    long awaitCompiler() throws InterruptedException {
        while (compilers.stream()
                .anyMatch(thread -> read(thread.resolve("stat")).contains(") R "))) {
            Thread.sleep(5);
        }
        return compilers.isEmpty()
                ? ManagementFactory.getCompilationMXBean().getTotalCompilationTime()
                : compilers.stream()
                        .mapToLong(thread ->
                                Long.parseLong(read(thread.resolve("schedstat")).split(" ", 2)[0]) / 1_000_000)
                        .sum();
    }

    /** Gives the calling worker a core of its own, the same in every JVM. The cores of a shared host differ in speed. */
    static void pin(int worker) {
        if (!Files.exists(THREADS)) {
            return;
        }
        String mask = read(Path.of("/proc/self/status")).replaceAll("(?s).*Cpus_allowed:\\s*(\\S+).*", "$1");
        BigInteger allowed = new BigInteger(mask.replace(",", ""), 16);
        int[] cores =
                IntStream.range(0, allowed.bitLength()).filter(allowed::testBit).toArray();
        String core = Integer.toString(cores[cores.length - 1 - worker % cores.length]);
        try {
            String thread = Files.readSymbolicLink(Path.of("/proc/thread-self"))
                    .getFileName()
                    .toString();
            new ProcessBuilder("taskset", "-pc", core, thread)
                    .redirectOutput(ProcessBuilder.Redirect.DISCARD)
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start()
                    .onExit()
                    .join();
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot run taskset, which comes with util-linux", e);
        }
    }

    private static String read(Path file) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
