package io.slabpool.spring.jetty;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.awaitility.Awaitility.await;

import io.slabpool.spring.Jvm;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** {@link TrafficApp} in a JVM of its own, whose heap is resident from the start so that it cannot blur the figures. */
record BenchmarkServer(String label, Process process, int port) implements AutoCloseable {

    static BenchmarkServer start(boolean onSlabpool) throws IOException {
        Path portFile = Files.createTempFile("slabpool", ".port");
        Process process = new ProcessBuilder(
                        Jvm.tool("java"),
                        "--enable-native-access=ALL-UNNAMED",
                        "-Xms512m",
                        "-Xmx512m",
                        "-XX:+AlwaysPreTouch",
                        "-cp",
                        System.getProperty("java.class.path"),
                        TrafficApp.class.getName(),
                        portFile.toString(),
                        "--logging.level.root=warn",
                        "--allocator.pools.http=",
                        "--allocator.jetty.pool=" + (onSlabpool ? "http" : ""))
                .redirectOutput(ProcessBuilder.Redirect.INHERIT)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        await().atMost(Duration.ofMinutes(2)).until(() -> Files.size(portFile) > 0 || !process.isAlive());
        int port = Integer.parseInt(Files.readString(portFile));
        Files.delete(portFile);
        return new BenchmarkServer(onSlabpool ? "Slabpool" : "Jetty's pool", process, port);
    }

    String get(String path) throws IOException {
        try (InputStream body = URI.create(url(path)).toURL().openStream()) {
            return new String(body.readAllBytes(), US_ASCII);
        }
    }

    double requestsPerSecond(int responseSize, int seconds) throws IOException, InterruptedException {
        String report = Jvm.run(new ProcessBuilder(
                "wrk", "-t1", "-c32", "-d" + seconds + "s", url("/download?seed=0&size=" + responseSize)));
        if (report.contains("Non-2xx")) {
            throw new IllegalStateException("Requests failed:\n" + report);
        }
        return number("Requests/sec:", report);
    }

    long residentMebibytes() throws IOException {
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
