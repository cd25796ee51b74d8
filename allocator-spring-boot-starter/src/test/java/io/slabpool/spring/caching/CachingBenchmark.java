package io.slabpool.spring.caching;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.slabpool.spring.Jvm;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Prints the tables of docs/caching.md. Each contender has a JVM of its own, and only one works at a time. */
public final class CachingBenchmark {

    private static final int ROUNDS = 7;
    private static final int TURN_MILLIS = 200;

    private record Row(String label, String workload, int threads, int warmUpMillis) {}

    private static final List<Row> ROWS = List.of(
            new Row("Get a `byte[]`", "get", 1, 1000),
            new Row("Get a `byte[]`", "get", 2, 200),
            new Row("Replace a `byte[]`", "replace", 1, 1500),
            new Row("Replace a `byte[]`", "replace", 2, 400),
            new Row("Put a new `byte[]` in a full cache", "evict", 1, 1000),
            new Row("Get a record", "get-record", 1, 3000),
            new Row("Replace a record", "replace-record", 1, 1500));

    private final List<Process> jvms = new ArrayList<>();

    private CachingBenchmark() {}

    public static void main(String[] args) throws Exception {
        String part = args.length == 0 ? "all" : args[0];
        if (!List.of("all", "speed", "memory").contains(part)) {
            throw new IllegalArgumentException("Unknown benchmark '" + part + "': use all, speed or memory");
        }
        CachingBenchmark benchmark = new CachingBenchmark();
        try {
            if (!part.equals("memory")) {
                benchmark.speed();
                benchmark.stop();
            }
            if (!part.equals("speed")) {
                benchmark.memory();
            }
        } finally {
            benchmark.stop();
        }
    }

    private void speed() throws IOException {
        for (Contender contender : Contender.values()) {
            start(SpeedTrial.class, contender);
        }
        for (Process jvm : jvms) {
            answer(jvm);
        }
        IO.println("| Thousands of calls a second | Threads | Slabpool | Ehcache | Caffeine | Slabpool over Ehcache |");
        IO.println("|---|---|---|---|---|---|");
        for (Row row : ROWS) {
            double[][] rates = new double[jvms.size()][ROUNDS];
            for (Process jvm : jvms) {
                turn(jvm, row, row.warmUpMillis());
            }
            for (int round = 0; round < ROUNDS; round++) {
                for (int place = 0; place < jvms.size(); place++) {
                    int who = (round + place) % jvms.size();
                    rates[who][round] = turn(jvms.get(who), row, TURN_MILLIS) / 1000;
                }
            }
            double[] ratios = IntStream.range(0, ROUNDS)
                    .mapToDouble(round -> rates[0][round] / rates[1][round])
                    .sorted()
                    .toArray();
            IO.println(String.format(
                    Locale.ROOT,
                    "| %s | %d | %,.0f | %,.0f | %,.0f | %.2f (%.2f to %.2f) |",
                    row.label(),
                    row.threads(),
                    median(rates[0]),
                    median(rates[1]),
                    median(rates[2]),
                    median(ratios),
                    ratios[1],
                    ratios[ROUNDS - 2]));
        }
    }

    /** The JVMs are filled in turn, and then wait for the expiry side by side. */
    private void memory() throws IOException {
        List<String> whenFull = new ArrayList<>();
        for (Contender contender : Contender.values()) {
            whenFull.add(answer(start(MemoryTrial.class, contender)));
        }
        List<String[]> columns = new ArrayList<>();
        for (int who = 0; who < jvms.size(); who++) {
            columns.add((whenFull.get(who) + " " + answer(jvms.get(who))).split(" ", -1));
        }
        List<String> labels = List.of(
                "Entries when full",
                "Heap when full, MiB",
                "Resident off the heap when full, MiB",
                "Collector pauses in all, ms",
                "Longest pause, ms",
                "Entries after the expiry",
                "Heap after the expiry, MiB",
                "Resident off the heap after the expiry, MiB");
        IO.println("\n| | Slabpool | Ehcache | Caffeine |\n|---|---|---|---|");
        for (int row = 0; row < labels.size(); row++) {
            IO.println("| %s | %s | %s | %s |"
                    .formatted(labels.get(row), columns.get(0)[row], columns.get(1)[row], columns.get(2)[row]));
        }
    }

    private Process start(Class<?> trial, Contender contender) throws IOException {
        Process jvm = new ProcessBuilder(
                        Jvm.tool("java"),
                        "-Xms2g",
                        "-Xmx2g",
                        "-XX:+AlwaysPreTouch",
                        "-XX:+UseG1GC",
                        "--enable-native-access=ALL-UNNAMED",
                        "--sun-misc-unsafe-memory-access=allow",
                        "-Dslf4j.provider=org.slf4j.helpers.NOP_FallbackServiceProvider",
                        "-Dslf4j.internal.verbosity=WARN",
                        "-cp",
                        System.getProperty("java.class.path"),
                        trial.getName(),
                        contender.name())
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        jvms.add(jvm);
        return jvm;
    }

    private void stop() {
        jvms.forEach(Process::destroyForcibly);
        jvms.clear();
    }

    private static double turn(Process jvm, Row row, int millis) throws IOException {
        jvm.outputWriter(UTF_8).write(row.workload() + " " + row.threads() + " " + millis + "\n");
        jvm.outputWriter(UTF_8).flush();
        return Double.parseDouble(answer(jvm));
    }

    private static String answer(Process jvm) throws IOException {
        String line = jvm.inputReader(UTF_8).readLine();
        if (line == null) {
            throw new IllegalStateException("A contender's JVM has ended early");
        }
        return line;
    }

    private static double median(double[] values) {
        return Arrays.stream(values).sorted().toArray()[values.length / 2];
    }
}
