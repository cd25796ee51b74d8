package io.slabpool.spring.jetty;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.awaitility.Awaitility.await;

import io.slabpool.spring.BenchmarkServer;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

/** Compares Jetty on a pool with Jetty on its own. The method and the results are in docs/benchmarks.md. */
final class JettyBenchmark {

    private static final int CONNECTIONS = 4000;
    private static final Duration QUIET = Duration.ofSeconds(22);

    private JettyBenchmark() {}

    public static void main(String[] args) throws Exception {
        String part = args.length == 0 ? "all" : args[0];
        if (!List.of("all", "quick", "throughput", "memory").contains(part)) {
            throw new IllegalArgumentException(
                    "Unknown benchmark '" + part + "': give all, quick, throughput or memory");
        }
        if (!part.equals("memory")) {
            throughput(part.equals("quick"));
        }
        if (part.equals("all") || part.equals("memory")) {
            memory();
        }
    }

    private static void throughput(boolean quick) throws Exception {
        BenchmarkServer.compareThroughput("Jetty's pool", () -> start(false), () -> start(true), quick);
    }

    private static BenchmarkServer start(boolean onSlabpool) throws IOException {
        return onSlabpool
                ? BenchmarkServer.start(TrafficApp.class, List.of(), "--allocator.jetty.pool=http")
                : BenchmarkServer.start(TrafficApp.class, List.of());
    }

    private static void memory() throws Exception {
        System.out.println("\n| Resident MiB | Before | At the peak | " + QUIET.toSeconds()
                + " s later | After a full GC |\n|---|---|---|---|---|");
        for (boolean onSlabpool : new boolean[] {false, true}) {
            try (BenchmarkServer server = start(onSlabpool)) {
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
                        onSlabpool ? "Slabpool" : "Jetty's pool", before, peak, later, server.residentMebibytes());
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
