package io.slabpool.spring.caching;

import io.slabpool.spring.caching.Contender.Subject;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.stream.IntStream;

/** One contender's JVM. For each line "workload threads milliseconds" it prints the calls that it made in a second. */
final class SpeedTrial {

    private static final int ENTRIES = 100_000;
    private static final long CAPACITY = 256 << 20;
    private static final int BATCH = 64;

    record Line(String article, int quantity, long cents) implements Serializable {}

    record Order(long id, String customer, List<Line> lines) implements Serializable {}

    private SpeedTrial() {}

    public static void main(String[] args) throws Exception {
        Contender contender = Contender.valueOf(args[0]);
        Subject<byte[]> bytes = filled(contender, byte[].class, ENTRIES, SpeedTrial::bytes);
        Subject<byte[]> full = filled(contender, byte[].class, 3 * ENTRIES, SpeedTrial::bytes);
        Subject<Order> orders = filled(contender, Order.class, ENTRIES, SpeedTrial::order);
        Map<String, Consumer<SplittableRandom>> workloads = Map.of(
                "get", random -> hit(bytes.get(random.nextInt(ENTRIES))),
                "replace", random -> bytes.put(random.nextInt(ENTRIES), bytes(random.nextInt(ENTRIES))),
                "evict", random -> full.put(random.nextLong(), bytes(random.nextInt(ENTRIES))),
                "get-record", random -> hit(orders.get(random.nextInt(ENTRIES))),
                "replace-record", random -> orders.put(random.nextInt(ENTRIES), order(random.nextInt(ENTRIES))));
        SplittableRandom seeds = new SplittableRandom(1);
        IO.println("ready");
        try (ExecutorService crew = Executors.newCachedThreadPool()) {
            for (String line = IO.readln(); line != null; line = IO.readln()) {
                String[] words = line.split(" ", -1);
                List<Future<Double>> rates = new ArrayList<>();
                for (int thread = 0; thread < Integer.parseInt(words[1]); thread++) {
                    long seed = seeds.nextLong();
                    rates.add(crew.submit(() -> rate(workloads.get(words[0]), seed, Long.parseLong(words[2]))));
                }
                double total = 0;
                for (Future<Double> rate : rates) {
                    total += rate.get();
                }
                comeToRest(Long.parseLong(words[2]));
                IO.println(total);
            }
        }
    }

    /** From 256 B to 2 KiB, the same for a key each time. */
    static byte[] bytes(long key) {
        return new byte[new SplittableRandom(key).nextInt(256, 2049)];
    }

    static void hit(Object value) {
        if (value == null) {
            throw new IllegalStateException("A value that should be cached is not");
        }
    }

    /** Lets the compiler and the collector finish, so that they take nothing from the next contender's turn. */
    private static void comeToRest(long mostMillis) throws InterruptedException {
        for (long waited = 0; waited < mostMillis; waited += 20) {
            Duration before = processorTime();
            Thread.sleep(20);
            if (processorTime().equals(before)) {
                return;
            }
        }
    }

    private static Duration processorTime() {
        return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
    }

    private static Order order(long id) {
        List<Line> lines = new ArrayList<>();
        IntStream.range(0, 5).forEach(i -> lines.add(new Line("article-" + (id + i), i, 100 * id)));
        return new Order(id, "customer-" + id, lines);
    }

    private static <V> Subject<V> filled(Contender contender, Class<V> type, int entries, LongFunction<V> values) {
        Subject<V> cache = contender.open(type, CAPACITY, Duration.ZERO);
        for (long key = 0; key < entries; key++) {
            cache.put(key, values.apply(key));
        }
        return cache;
    }

    private static double rate(Consumer<SplittableRandom> call, long seed, long millis) {
        SplittableRandom random = new SplittableRandom(seed);
        long start = System.nanoTime();
        long calls = 0;
        for (; System.nanoTime() - start < millis * 1_000_000; calls += BATCH) {
            for (int i = 0; i < BATCH; i++) {
                call.accept(random);
            }
        }
        return calls * 1e9 / (System.nanoTime() - start);
    }
}
