package io.slabpool.spring.jetty;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.awaitility.Awaitility.await;

import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Compares Jetty on a pool with Jetty on its own. The method and the results are in docs/jetty.md. */
final class JettyBenchmark {

    private static final int[] RESPONSE_SIZES = {1000, 100_000};
    private static final int WARM_UP_SECONDS = 9;
    private static final int ROUNDS = 14;
    private static final int CONNECTIONS = 4000;
    private static final Duration QUIET = Duration.ofSeconds(22);

    private JettyBenchmark() {}

    public static void main(String[] args) throws Exception {
        String part = args.length == 0 ? "all" : args[0];
        if (!List.of("all", "throughput", "memory").contains(part)) {
            throw new IllegalArgumentException("Unknown benchmark '" + part + "': give all, throughput or memory");
        }
        if (!part.equals("memory")) {
            throughput();
        }
        if (!part.equals("throughput")) {
            memory();
        }
    }

    private static void throughput() throws Exception {
        if (Stream.of(System.getenv("PATH").split(":", -1)).noneMatch(dir -> Files.isExecutable(Path.of(dir, "wrk")))) {
            throw new IllegalStateException("The throughput benchmark needs wrk on the PATH");
        }
        try (BenchmarkServer jetty = BenchmarkServer.start(false);
                BenchmarkServer slabpool = BenchmarkServer.start(true)) {
            for (int size : RESPONSE_SIZES) {
                jetty.requestsPerSecond(size, WARM_UP_SECONDS);
                slabpool.requestsPerSecond(size, WARM_UP_SECONDS);
            }
            System.out.println("\nMedian (quartiles) of " + ROUNDS + " rounds\n");
            System.out.println(
                    "| Response | Jetty's pool, requests/s | Slabpool, requests/s | Ratio |\n|---|---|---|---|");
            for (int size : RESPONSE_SIZES) {
                compare(jetty, slabpool, size);
            }
        }
    }

    /** Each round measures both, and they take turns to go first, so that drift favours neither. */
    private static void compare(BenchmarkServer jetty, BenchmarkServer slabpool, int size) throws Exception {
        double[] theirs = new double[ROUNDS];
        double[] ours = new double[ROUNDS];
        double[] ratios = new double[ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            boolean oursFirst = round % 2 == 0;
            double first = (oursFirst ? slabpool : jetty).requestsPerSecond(size, 1);
            double second = (oursFirst ? jetty : slabpool).requestsPerSecond(size, 1);
            ours[round] = oursFirst ? first : second;
            theirs[round] = oursFirst ? second : first;
            ratios[round] = ours[round] / theirs[round];
        }
        System.out.printf(
                "| %d kB | %s | %s | %s |%n",
                size / 1000, spread("%,.0f", theirs), spread("%,.0f", ours), spread("%.2f", ratios));
    }

    private static String spread(String format, double[] values) {
        double[] sorted = Arrays.stream(values).sorted().toArray();
        int last = sorted.length - 1;
        double median = (sorted[last / 2] + sorted[last - last / 2]) / 2;
        return format.formatted(median) + " (" + format.formatted(sorted[last / 4]) + " to "
                + format.formatted(sorted[last - last / 4]) + ")";
    }

    private static void memory() throws Exception {
        System.out.println("\n| Resident MiB | Before | At the peak | " + QUIET.toSeconds()
                + " s later | After a full GC |\n|---|---|---|---|---|");
        for (boolean onSlabpool : new boolean[] {false, true}) {
            try (BenchmarkServer server = BenchmarkServer.start(onSlabpool)) {
                for (int i = 0; i < 100; i++) {
                    burst(server, CONNECTIONS / 100); // so that the JIT has taken most of its memory
                }
                long before = server.residentMebibytes();
                long peak = burst(server, CONNECTIONS);
                Thread.sleep(QUIET);
                long later = server.residentMebibytes();
                server.get("/gc");
                Thread.sleep(Duration.ofSeconds(2));
                System.out.printf(
                        "| %s | %d | %d | %d | %d |%n",
                        server.label(), before, peak, later, server.residentMebibytes());
            }
        }
    }

    /** Has every connection hold a filled response buffer at once, and returns the resident size at that moment. */
    private static long burst(BenchmarkServer server, int connections) throws IOException {
        byte[] request =
                "GET /hold?size=30000 HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\n\r\n".getBytes(US_ASCII);
        List<Socket> sockets = new ArrayList<>();
        while (sockets.size() < connections) {
            sockets.add(new Socket(InetAddress.ofLiteral("127.0.0.1"), server.port()));
            sockets.getLast().getOutputStream().write(request);
            if (sockets.size() % 40 == 0) { // within the default backlog
                await().pollInterval(Duration.ofMillis(2))
                        .until(() -> Integer.parseInt(server.get("/held")) == sockets.size());
            }
        }
        long peak = server.residentMebibytes();
        server.get("/finish");
        for (Socket socket : sockets) {
            try (socket) {
                socket.getInputStream().transferTo(OutputStream.nullOutputStream());
            }
        }
        return peak;
    }
}
