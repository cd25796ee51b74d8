package io.slabpool.spring;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ForkJoinPool;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A server in a JVM of its own, whose heap is resident from the start so that it cannot blur the figures. */
public record BenchmarkServer(String label, Process process, int port) implements AutoCloseable {

    /** {@code main} writes its port to the file that its first argument names. It has a pool called {@code http}. */
    public static BenchmarkServer start(String label, Class<?> main, List<String> flags, String... options)
            throws IOException {
        Path portFile = Files.createTempFile("slabpool", ".port");
        List<String> command = new ArrayList<>(List.of(Jvm.tool("java"), "--enable-native-access=ALL-UNNAMED"));
        command.addAll(List.of("-Xms512m", "-Xmx512m", "-XX:+AlwaysPreTouch"));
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
        return new BenchmarkServer(label, process, port);
    }

    public String get(String path) throws IOException {
        try (InputStream body = URI.create(url(path)).toURL().openStream()) {
            return new String(body.readAllBytes(), US_ASCII);
        }
    }

    /** Prints a table of requests a second. */
    public static void compareThroughput(
            BenchmarkServer peer, BenchmarkServer slabpool, int warmUpSeconds, boolean quick) throws Exception {
        if (Stream.of(System.getenv("PATH").split(":", -1)).noneMatch(dir -> Files.isExecutable(Path.of(dir, "wrk")))) {
            throw new IllegalStateException("The throughput benchmark needs wrk on the PATH");
        }
        int[] sizes = {1000, 100_000};
        int seconds = quick ? 1 : warmUpSeconds / 4;
        for (int pass = 0; pass < 4; pass++) {
            int size = sizes[pass % 2];
            // One connection each, which leaves the JIT some of the processor.
            var other = ForkJoinPool.commonPool().submit(() -> peer.requestsPerSecond(size, 1, seconds));
            slabpool.requestsPerSecond(size, 1, seconds);
            other.get();
        }
        System.out.printf(
                "%n| Response | %s, requests/s | Slabpool, requests/s | Ratio |%n|---|---|---|---|%n", peer.label);
        for (int size : sizes) {
            double[][] rates = Turns.take(
                    quick ? 2 : 10,
                    List.of(() -> peer.requestsPerSecond(size, 32, 1), () -> slabpool.requestsPerSecond(size, 32, 1)));
            System.out.printf(
                    "| %d kB | %s | %s | %s |%n",
                    size / 1000,
                    Turns.spread("%,.0f", rates[0]),
                    Turns.spread("%,.0f", rates[1]),
                    Turns.spread("%.2f", Turns.ratios(rates[1], rates[0])));
        }
    }

    private double requestsPerSecond(int responseSize, int connections, int seconds)
            throws IOException, InterruptedException {
        String report = Jvm.run(new ProcessBuilder(
                "wrk", "-t1", "-c" + connections, "-d" + seconds + "s", url("/download?seed=0&size=" + responseSize)));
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
        Matcher match = Pattern.compile(label + "\\s+([\\d.]+)").matcher(text);
        if (!match.find()) {
            throw new IllegalStateException("No " + label + " in:\n" + text);
        }
        return Double.parseDouble(match.group(1));
    }
}
