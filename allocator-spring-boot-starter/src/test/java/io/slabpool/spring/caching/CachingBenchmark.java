package io.slabpool.spring.caching;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.slabpool.spring.Jvm;
import io.slabpool.spring.Turns;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;

/** Prints the tables of docs/benchmarks.md. Each contender has a JVM of its own, and only one works at a time. */
public final class CachingBenchmark {

    private static final int ROUNDS = 7;
    private static final int TURN_MILLIS = 300;
    private static final int WARM_UP_MILLIS = 2000;

    @SuppressWarnings("ArrayRecordComponent") // never compared
    private record Row(String label, String workload, int... threads) {}

    private static final List<Row> ROWS = List.of(
            new Row("Get, 200 B", "get-small", 1, 2, 200),
            new Row("Get, 1 KB", "get-large", 1, 2, 200),
            new Row("Put into an empty cache, 200 B", "fill-small", 1, 2, 200),
            new Row("Replace, 200 B", "replace-small", 1, 2, 200),
            new Row("Put into a full cache, 200 B", "evict-small", 1, 2, 200),
            new Row("Put into a full cache, 1 KB", "evict-large", 1, 2, 200),
            new Row("Get a record", "get-java", 1),
            new Row("Replace a record", "replace-java", 1),
            new Row("Get a record, with Fory", "get-fory", 1),
            new Row("Replace a record, with Fory", "replace-fory", 1));

    private final List<Process> jvms = new ArrayList<>();

    private CachingBenchmark() {}

    public static void main(String[] args) throws Exception {
        String part = args.length == 0 ? "all" : args[0];
        List<Row> rows = ROWS.stream()
                .filter(row -> part.equals("all")
                        || part.equals("speed")
                        || row.workload().contains(part))
                .toList();
        if (rows.isEmpty() && !part.equals("memory") && !part.equals("hits")) {
            throw new IllegalArgumentException(
                    "Unknown benchmark '" + part + "': use all, speed, memory, hits, or one of "
                            + ROWS.stream().map(Row::workload).toList());
        }
        CachingBenchmark benchmark = new CachingBenchmark();
        try {
            if (!rows.isEmpty()) {
                benchmark.speed(rows);
                benchmark.stop();
            }
            if (part.equals("all") || part.equals("memory")) {
                benchmark.memory();
            }
        } finally {
            benchmark.stop();
        }
        if (part.equals("all") || part.equals("hits")) {
            HitRatios.print(System.getProperty("traces", ""));
        }
    }

    private void speed(List<Row> rows) throws Exception {
        for (Contender contender : Contender.values()) {
            start(SpeedTrial.class, contender);
        }
        IO.println("| Thousands of calls a second | Threads | Slabpool | Ehcache | Caffeine | Slabpool over Ehcache |");
        IO.println("|---|---|---|---|---|---|");
        for (Row row : rows) {
            for (int threads : row.threads()) {
                Turns.take(1, turns(row, threads, threads == 1 ? WARM_UP_MILLIS : WARM_UP_MILLIS / 4));
                double[][] rates = Turns.take(ROUNDS, turns(row, threads, TURN_MILLIS));
                IO.println(String.format(
                        Locale.ROOT,
                        "| %s | %d | %,.0f | %,.0f | %,.0f | %s |",
                        row.label(),
                        threads,
                        Turns.median(rates[0]),
                        Turns.median(rates[1]),
                        Turns.median(rates[2]),
                        Turns.spread("%.2f", Turns.ratios(rates[0], rates[1]))));
            }
        }
    }

    private List<Callable<Double>> turns(Row row, int threads, int millis) {
        return jvms.stream()
                .<Callable<Double>>map(jvm -> () -> turn(jvm, row.workload() + " " + threads + " " + millis) / 1000)
                .toList();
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
                "Heap for each entry, B",
                "Resident off the heap for each entry, B",
                "Collector pauses in all, ms",
                "Longest pause, ms",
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
                        "-XX:MaxDirectMemorySize=4g",
                        "-XX:TrimNativeHeapInterval=1000",
                        "--add-opens=java.base/java.lang.invoke=ALL-UNNAMED",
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

    private static double turn(Process jvm, String order) throws IOException {
        jvm.outputWriter(UTF_8).write(order + "\n");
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
}
