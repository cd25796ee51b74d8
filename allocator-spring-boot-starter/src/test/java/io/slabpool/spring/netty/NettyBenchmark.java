package io.slabpool.spring.netty;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slabpool.spring.Apps;
import io.slabpool.spring.BenchmarkServer;
import io.slabpool.spring.Jvm;
import io.slabpool.spring.ReactiveApp;
import io.slabpool.spring.Turns;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;

/** Compares a pool with Netty's adaptive allocator. The method and the results are in docs/benchmarks.md. */
final class NettyBenchmark {

    private static final String UNSAFE = "--sun-misc-unsafe-memory-access=allow";
    private static final String TRIM = "-XX:TrimNativeHeapInterval=5000";
    private static final int FORKS = 3;

    private NettyBenchmark() {}

    public static void main(String[] args) throws Exception {
        String part = args.length == 0 ? "all" : args[0];
        boolean quick = part.equals("quick");
        List<String> parts = List.of("buffers", "throughput", "memory");
        if (!quick && !part.equals("all")) {
            if (!parts.contains(part)) {
                throw new IllegalArgumentException(
                        "Unknown benchmark '" + part + "': give all, quick or one of " + parts);
            }
            parts = List.of(part);
        }
        for (String each : parts) {
            switch (each) {
                case "buffers" -> buffers(quick);
                case "throughput" -> throughput(quick);
                default -> memory(quick);
            }
        }
    }

    private static void buffers(boolean quick) throws Exception {
        System.out.println("\n| Buffers | Leak detector | Adaptive, ns | With `Unsafe`, ns | Slabpool, ns"
                + " | Speed against the faster | Garbage, B: adaptive | Slabpool |\n|---|---|---|---|---|---|---|---|");
        for (String level : List.of("disabled", "simple")) {
            for (String workload : List.of("single", "mixed")) {
                double[][] nanos = new double[3][0];
                double[] garbage = {};
                for (int fork = 0; fork < (quick ? 1 : FORKS); fork++) {
                    String leaks = "-Dio.netty.leakDetection.level=" + level;
                    try (Worker adaptive = Worker.start("adaptive", leaks);
                            Worker unsafe = Worker.start("adaptive", leaks, UNSAFE);
                            Worker slabpool = Worker.start("slabpool", leaks)) {
                        nanos = Turns.join(nanos, race(workload, adaptive, unsafe, slabpool));
                        garbage = new double[] {adaptive.ask(workload, 50)[1], slabpool.ask(workload, 50)[1]};
                    }
                }
                double[] faster = nanos[Turns.median(nanos[0]) < Turns.median(nanos[1]) ? 0 : 1];
                System.out.printf(
                        "| %s | `%s` | %.1f | %.1f | %.1f | %s | %.1f | %.1f |%n",
                        workload,
                        level,
                        Turns.median(nanos[0]),
                        Turns.median(nanos[1]),
                        Turns.median(nanos[2]),
                        Turns.spread("%.2f", Turns.ratios(faster, nanos[2])),
                        garbage[0],
                        garbage[1]);
            }
        }
    }

    private static double[][] race(String workload, Worker... workers) throws Exception {
        List<Callable<Double>> turns = new ArrayList<>();
        for (Worker worker : workers) {
            for (int pass = 0; pass < 10; pass++) {
                worker.ask(workload, 80);
            }
            turns.add(() -> worker.ask(workload, 10)[0]);
        }
        return Turns.take(40, turns);
    }

    private static void throughput(boolean quick) throws Exception {
        List<String> flags = List.of(UNSAFE);
        BenchmarkServer.compareThroughput(
                "Adaptive",
                () -> BenchmarkServer.start(Server.class, flags),
                () -> BenchmarkServer.start(Server.class, flags, "--allocator.netty.pool=http"),
                quick);
    }

    /** All the JVMs wait at once: what one holds does not depend on the others. */
    private static void memory(boolean quick) throws Exception {
        record Run(String label, String survivors, Worker worker, long before, long peak) {}
        List<Run> runs = new ArrayList<>();
        for (String survivors : List.of("clustered", "scattered")) {
            for (String label : List.of("Adaptive", "Adaptive with the flag", "Slabpool")) {
                Worker worker = switch (label) {
                    case "Adaptive" -> Worker.start("adaptive");
                    case "Slabpool" -> Worker.start("slabpool");
                    default -> Worker.start("adaptive", TRIM);
                };
                worker.ask("mixed", quick ? 200 : 2000); // so that the JIT has taken most of its memory
                long before = worker.residentMebibytes();
                worker.ask("burst", quick ? 64 : 512);
                runs.add(new Run(label, survivors, worker, before, worker.residentMebibytes()));
            }
        }
        List<Double> live = new ArrayList<>();
        for (Run run : runs) {
            live.add(run.worker().ask(run.survivors(), 50)[0] / (1 << 20));
        }
        Duration rest = Duration.ofSeconds(quick ? 3 : 30);
        for (Instant end = Instant.now().plus(rest); Instant.now().isBefore(end); Thread.sleep(250)) {
            for (Run run : runs) {
                run.worker().ask("mixed", 0);
            }
        }
        System.out.println("\n| Survivors | Allocator | Live | Before | At the peak | " + rest.toSeconds()
                + " s later |\n|---|---|---|---|---|---|");
        for (Run run : runs) {
            try (Worker worker = run.worker()) {
                System.out.printf(
                        "| %s | %s | %.0f | %d | %d | %d |%n",
                        run.survivors(),
                        run.label(),
                        live.removeFirst(),
                        run.before(),
                        run.peak(),
                        worker.residentMebibytes());
            }
        }
    }

    /** A {@link BufferWorker}, which ends with its input. */
    private record Worker(Process process) implements AutoCloseable {

        static Worker start(String allocator, String... flags) throws IOException {
            List<String> command = new ArrayList<>(List.of(Jvm.tool("java"), "--enable-native-access=ALL-UNNAMED"));
            command.addAll(List.of("-Xms64m", "-Xmx64m", "-XX:+AlwaysPreTouch", "-XX:MaxDirectMemorySize=2g"));
            command.add(BenchmarkServer.NETTY_MAGAZINES);
            command.addAll(List.of(flags));
            command.addAll(
                    List.of("-cp", System.getProperty("java.class.path"), BufferWorker.class.getName(), allocator));
            return new Worker(new ProcessBuilder(command)
                    .redirectError(ProcessBuilder.Redirect.INHERIT)
                    .start());
        }

        double[] ask(String command, int amount) throws IOException {
            process.outputWriter(US_ASCII).append(command + " " + amount + "\n").flush();
            String answer = process.inputReader(US_ASCII)
                    .lines()
                    .filter(line -> line.startsWith("= "))
                    .findFirst()
                    .orElseThrow(() -> new IllegalStateException("The worker has died"));
            return Arrays.stream(answer.substring(2).split(" ", -1))
                    .mapToDouble(Double::parseDouble)
                    .toArray();
        }

        long residentMebibytes() throws IOException {
            return BenchmarkServer.residentMebibytes(process);
        }

        @Override
        public void close() {
            process.destroyForcibly().onExit().join();
        }
    }

    static final class Server {

        /** Serves until its input ends, having written its port to the file that the first argument names. */
        public static void main(String[] args) throws IOException {
            Stream<String> properties = Stream.concat(
                    Stream.of(NettyApps.NO_JETTY, "test.libraries=reactor.netty"),
                    Stream.of(args).skip(1).map(option -> option.substring(2)));
            try (var app = ReactiveApp.serve(properties)) {
                Files.writeString(Path.of(args[0]), Integer.toString(Apps.port(app)));
                System.in.transferTo(OutputStream.nullOutputStream());
            }
        }
    }
}
