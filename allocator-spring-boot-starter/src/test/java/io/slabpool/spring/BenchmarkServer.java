package io.slabpool.spring;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A server in a JVM of its own, whose heap is resident from the start so that it cannot blur the figures. */
public record BenchmarkServer(Process process, int port) implements AutoCloseable {

    private static final int[] RESPONSE_SIZES = {1000, 100_000};
    private static final int FORKS = 3;
    private static final int ROUNDS = 20;
    private static final Duration TURN = Duration.ofMillis(250);
    private static final Duration WARM_UP_TURN = Duration.ofSeconds(1);
    /** In a heap of 512 MiB or less, Netty would do without its magazines for each thread. */
    public static final String NETTY_MAGAZINES = "-Dio.netty.allocator.lowMemory=false";

    private static final int MOST_WARM_UP_TURNS = 120;

    /** {@code main} writes its port to the file that its first argument names. It has a pool called {@code http}. */
    public static BenchmarkServer start(Class<?> main, List<String> flags, String... options) throws IOException {
        Path portFile = Files.createTempFile("slabpool", ".port");
        List<String> command = new ArrayList<>(List.of(Jvm.tool("java"), "--enable-native-access=ALL-UNNAMED"));
        command.addAll(
                List.of("-Xms512m", "-Xmx512m", "-XX:+AlwaysPreTouch", "-XX:-UseDynamicNumberOfCompilerThreads"));
        command.add(NETTY_MAGAZINES);
        command.addAll(flags);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName(), portFile.toString()));
        command.addAll(List.of("--logging.level.root=error", "--allocator.pools.http="));
        command.addAll(List.of(options));
        Process process = new ProcessBuilder(command)
                .redirectOutput(ProcessBuilder.Redirect.INHERIT)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        await().atMost(Duration.ofMinutes(2)).until(() -> Files.size(portFile) > 0 || !process.isAlive());
        int port = Integer.parseInt(Files.readString(portFile));
        Files.delete(portFile);
        return new BenchmarkServer(process, port);
    }

    public String get(String path) throws IOException {
        try (InputStream body = URI.create(url(path)).toURL().openStream()) {
            return new String(body.readAllBytes(), US_ASCII);
        }
    }

    /** Prints a table of requests a second. No two JVMs compile a server alike, so several pairs of them take turns. */
    public static void compareThroughput(
            String peerName, Callable<BenchmarkServer> peers, Callable<BenchmarkServer> slabpools, boolean quick)
            throws Exception {
        if (Stream.of(System.getenv("PATH").split(":", -1)).noneMatch(dir -> Files.isExecutable(Path.of(dir, "wrk")))) {
            throw new IllegalStateException("The throughput benchmark needs wrk on the PATH");
        }
        double[][][] rates = new double[RESPONSE_SIZES.length][2][0];
        for (int fork = 0; fork < (quick ? 1 : FORKS); fork++) {
            try (BenchmarkServer peer = peers.call();
                    BenchmarkServer slabpool = slabpools.call()) {
                Future<?> other = ForkJoinPool.commonPool().submit(() -> {
                    peer.warmUp();
                    return null;
                });
                slabpool.warmUp();
                other.get();
                for (int row = 0; row < rates.length; row++) {
                    int size = RESPONSE_SIZES[row];
                    double[][] pair =
                            Turns.take(ROUNDS, List.of(() -> peer.rate(size, TURN), () -> slabpool.rate(size, TURN)));
                    System.err.printf("%d kB in one pair of JVMs: %s%n", size / 1000, ratio(pair));
                    rates[row] = Turns.join(rates[row], pair);
                }
            }
        }
        System.out.printf(
                "%n| Response | %s, requests/s | Slabpool, requests/s | Ratio |%n|---|---|---|---|%n", peerName);
        for (int row = 0; row < rates.length; row++) {
            System.out.printf(
                    "| %d kB | %,.0f | %,.0f | %s |%n",
                    RESPONSE_SIZES[row] / 1000,
                    Turns.median(rates[row][0]),
                    Turns.median(rates[row][1]),
                    ratio(rates[row]));
        }
    }

    private static String ratio(double[][] peerAndSlabpool) {
        return Turns.spread("%.2f", Turns.ratios(peerAndSlabpool[1], peerAndSlabpool[0]));
    }

    /** Serves both sizes until the optimizing compiler has next to nothing left to do. */
    private void warmUp() throws IOException, InterruptedException {
        for (int turns = 0, calm = 0; calm < 2 * RESPONSE_SIZES.length; turns++) {
            if (turns == MOST_WARM_UP_TURNS) {
                throw new IllegalStateException("The server's compiler is still busy after " + turns + " turns");
            }
            long before = millisSpentCompiling();
            rate(RESPONSE_SIZES[turns % RESPONSE_SIZES.length], WARM_UP_TURN);
            calm = awaitCompiler() - before < WARM_UP_TURN.toMillis() / 10 ? calm + 1 : 0;
        }
    }

    /** Under load the compiler gets too little of the processor. Returns how long it has worked in all. */
    private long awaitCompiler() throws IOException, InterruptedException {
        long earlier;
        long millis = millisSpentCompiling();
        do {
            earlier = millis;
            Thread.sleep(100);
            millis = millisSpentCompiling();
        } while (millis > earlier);
        return millis;
    }

    private long millisSpentCompiling() throws IOException {
        long nanos = 0;
        try (DirectoryStream<Path> threads = Files.newDirectoryStream(Path.of("/proc/" + process.pid() + "/task"))) {
            for (Path thread : threads) {
                try {
                    if (Files.readString(thread.resolve("comm")).startsWith("C2 Compiler")) {
                        nanos += (long) number("", Files.readString(thread.resolve("schedstat")));
                    }
                } catch (IOException _) {
                    // The thread has ended, which no compiler thread does in this JVM.
                }
            }
        }
        return nanos / 1_000_000;
    }

    /** Returns requests a second. {@code wrk} counts in whole seconds, so it is interrupted. */
    private double rate(int responseSize, Duration time) throws IOException, InterruptedException {
        String url = url("/download?seed=0&size=" + responseSize);
        String seconds = Double.toString(time.toMillis() / 1000.0);
        String report = Jvm.run(new ProcessBuilder(
                "timeout", "--preserve-status", "-sINT", seconds, "wrk", "-t1", "-c32", "-d10s", url));
        if (report.contains("Non-2xx")) {
            throw new IllegalStateException("Requests failed:\n" + report);
        }
        return number("Requests/sec:", report);
    }

    public long residentMebibytes() throws IOException {
        return residentMebibytes(process);
    }

    public static long residentMebibytes(Process process) throws IOException {
        return Math.round(number("VmRSS:", Files.readString(Path.of("/proc/" + process.pid() + "/status"))) / 1024);
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }

    private String url(String path) {
        return "http://127.0.0.1:" + port + path;
    }

    private static double number(String label, String text) {
        Matcher match = Pattern.compile(label + "\\s*([\\d.]+)").matcher(text);
        if (!match.find()) {
            throw new IllegalStateException("No " + label + " in:\n" + text);
        }
        return Double.parseDouble(match.group(1));
    }
}
