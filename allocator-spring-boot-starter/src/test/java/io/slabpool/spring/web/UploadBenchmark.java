package io.slabpool.spring.web;

import io.slabpool.spring.BenchmarkServer;
import io.slabpool.spring.Turns;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.LongAdder;
import java.util.zip.CRC32;

/** Compares a {@code Spool} with a {@code byte[]} as a request's body. The method is in docs/benchmarks.md. */
final class UploadBenchmark implements AutoCloseable {

    private static final int CLIENTS = 200;
    private static final int SLOW_CLIENTS = 50;
    private static final int SMALLEST = 16 << 10;
    private static final byte[] LARGEST = Payloads.of(4 << 20);
    private static final int PIECE = 64 << 10;
    private static final Duration SLOW_PAUSE = Duration.ofMillis(40);
    private static final Duration TURN = Duration.ofSeconds(2);
    private static final int ROUNDS = 7;
    private static final Duration QUIET = Duration.ofSeconds(22);

    private final BenchmarkServer server;
    private final String path;
    private final LongAdder served = new LongAdder();
    private final LongAdder failed = new LongAdder();
    private long peakMebibytes;

    private UploadBenchmark(String serverName, String path, String heap) throws IOException {
        this.path = path;
        this.server = BenchmarkServer.start(
                UploadApp.class,
                List.of("-XX:+UseG1GC", "-XX:-AlwaysPreTouch", "-Xms32m", "-Xmx" + heap),
                "--test.libraries=" + serverName,
                "--server.tomcat.accept-count=" + CLIENTS,
                "--logging.level.org=off",
                "--allocator.web.pool=" + (path.equals("/spool") ? "http" : ""));
    }

    public static void main(String[] args) throws Exception {
        IO.println("| Server | Body | Requests/s | Garbage a request, kB | Collecting, ms | Peak resident, MiB | "
                + QUIET.toSeconds() + " s later | Failed, % | In a heap of 64 MiB |");
        IO.println("|---|---|---|---|---|---|---|---|---|");
        compare("Tomcat", "tomcat");
        compare("Jetty", "jetty");
    }

    private static void compare(String label, String serverName) throws Exception {
        String[] rows = new String[2];
        try (var bytes = new UploadBenchmark(serverName, "/bytes", "1g");
                var spool = new UploadBenchmark(serverName, "/spool", "1g")) {
            List<UploadBenchmark> both = List.of(bytes, spool);
            Turns.take(ROUNDS, List.of(bytes::turn, spool::turn));
            List<Totals> before = List.of(bytes.totals(), spool.totals());
            double[][] rates = Turns.take(ROUNDS, List.of(bytes::turn, spool::turn));
            Thread.sleep(QUIET);
            for (int i = 0; i < rows.length; i++) {
                rows[i] = both.get(i).cells(rates[i], before.get(i));
            }
        }
        IO.println("| %s | `byte[]` | %s | %s |".formatted(label, rows[0], inASmallHeap(serverName, "/bytes")));
        IO.println("| %s | `Spool` | %s | %s |".formatted(label, rows[1], inASmallHeap(serverName, "/spool")));
    }

    private static String inASmallHeap(String serverName, String path) throws Exception {
        try (var small = new UploadBenchmark(serverName, path, "64m")) {
            small.turn();
            return small.failedPercent();
        }
    }

    private record Totals(long requests, long garbage, long pausedMillis) {}

    private Totals totals() throws IOException {
        return new Totals(served.sum(), Long.parseLong(server.get("/garbage")), Long.parseLong(server.get("/paused")));
    }

    private String cells(double[] rates, Totals before) throws IOException {
        long later = server.residentMebibytes();
        Totals after = totals();
        return "%s | %,d | %,d | %d | %d | %s"
                .formatted(
                        Turns.spread("%,.0f", rates),
                        (after.garbage - before.garbage) / (after.requests - before.requests) / 1000,
                        after.pausedMillis - before.pausedMillis,
                        peakMebibytes,
                        later,
                        failedPercent());
    }

    private String failedPercent() {
        return "%.1f".formatted(100.0 * failed.sum() / (failed.sum() + served.sum()));
    }

    /** Returns the requests that were served a second, until the turn was over. The slow clients then finish theirs. */
    private double turn() throws Exception {
        long before = served.sum();
        long end = System.nanoTime() + TURN.toNanos();
        try (var clients = Executors.newVirtualThreadPerTaskExecutor()) {
            for (int i = 0; i < CLIENTS; i++) {
                Random random = new Random(before + i);
                boolean slow = i < SLOW_CLIENTS;
                clients.execute(() -> {
                    do {
                        (upload(slow, random) ? served : failed).increment();
                    } while (System.nanoTime() < end);
                });
            }
            while (System.nanoTime() < end) {
                Thread.sleep(50);
                peakMebibytes = Math.max(peakMebibytes, server.residentMebibytes());
            }
            return (double) (served.sum() - before) / TURN.toSeconds();
        }
    }

    private boolean upload(boolean slow, Random random) {
        int size = slow
                ? LARGEST.length
                : (int) (SMALLEST * Math.pow(LARGEST.length / (double) SMALLEST, random.nextDouble()));
        CRC32 checksum = new CRC32();
        checksum.update(LARGEST, 0, size);
        try (RawRequest request = new RawRequest(server.port(), "POST " + path, ServerContract.BINARY, size)) {
            for (int sent = 0; sent < size; sent += PIECE) {
                request.send(LARGEST, sent, Math.min(PIECE, size - sent));
                if (slow) {
                    Thread.sleep(SLOW_PAUSE);
                }
            }
            return request.status() == 200 && request.body().equals(Long.toString(checksum.getValue()));
        } catch (IOException | InterruptedException e) {
            return false;
        }
    }

    @Override
    public void close() {
        server.close();
    }
}
