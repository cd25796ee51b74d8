package io.slabpool.bench.workload;

import java.io.IOException;
import java.io.UncheckedIOException;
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

    private Linux() {}

    /** Returns the folders of the optimizing compiler's threads. */
    static List<Path> compilers() throws IOException {
        try (Stream<Path> threads = Files.list(Path.of("/proc/self/task"))) {
            return threads.filter(thread -> read(thread, "comm").startsWith("C2 Compiler"))
                    .toList();
        }
    }

    /** Waits until the threads have run out of work, and returns the milliseconds that they have worked in all. */
    static long await(List<Path> threads) throws InterruptedException {
        while (threads.stream().anyMatch(thread -> read(thread, "stat").contains(") R "))) {
            Thread.sleep(5);
        }
        return threads.stream()
                .mapToLong(thread -> Long.parseLong(read(thread, "schedstat").split(" ", 2)[0]) / 1_000_000)
                .sum();
    }

    /** Gives the calling worker a core of its own, the same in every JVM. The cores of a shared host differ in speed. */
    static void pin(int worker) {
        String mask = read(Path.of("/proc/self"), "status").replaceAll("(?s).*Cpus_allowed:\\s*(\\S+).*", "$1");
        BigInteger allowed = new BigInteger(mask.replace(",", ""), 16);
        int[] cores =
                IntStream.range(0, allowed.bitLength()).filter(allowed::testBit).toArray();
        String core = Integer.toString(cores[cores.length - 1 - worker % cores.length]);
        String thread = read(Path.of("/proc/thread-self"), "stat").split(" ", 2)[0];
        try {
            Process taskset = new ProcessBuilder("taskset", "-pc", core, thread).start();
            if (taskset.onExit().join().exitValue() != 0) {
                throw new IOException(taskset.errorReader().readLine());
            }
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot run taskset, which comes with util-linux", e);
        }
    }

    private static String read(Path folder, String file) {
        try {
            return Files.readString(folder.resolve(file));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
