package io.slabpool.spring.caching;

import io.slabpool.spring.caching.Contender.Subject;
import java.io.Serializable;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Phaser;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** One contender's JVM. For each line "workload threads milliseconds" it prints the calls that it made in a second. */
final class SpeedTrial {

    private static final int SMALL = 200;
    private static final int LARGE = 1024;
    private static final int SMALL_ENTRIES = 1_000_000;
    private static final int LARGE_ENTRIES = 200_000;
    private static final int ORDERS = 100_000;
    private static final long ROOMY = 512 << 20;
    private static final long TIGHT = 128 << 20;
    private static final int BATCH = 64;

    record Line(String article, int quantity, long cents) implements Serializable {}

    record Order(long id, String customer, List<Line> lines) implements Serializable {}

    private final Contender contender;
    private final Map<String, Subject<?>> caches = new HashMap<>();
    private final ExecutorService crew = Executors.newCachedThreadPool();
    private final SplittableRandom seeds = new SplittableRandom(1);
    private volatile long start;

    private SpeedTrial(Contender contender) {
        this.contender = contender;
    }

    public static void main(String[] args) throws Exception {
        SpeedTrial trial = new SpeedTrial(Contender.valueOf(args[0]));
        for (String line = IO.readln(); line != null; line = IO.readln()) {
            String[] words = line.split(" ", -1);
            long millis = Long.parseLong(words[2]);
            double rate = trial.rate(trial.workload(words[0]), Integer.parseInt(words[1]), millis);
            comeToRest(millis);
            IO.println(rate);
        }
        trial.crew.close();
    }

    private Consumer<SplittableRandom> workload(String name) {
        String[] parts = name.split("-", -1);
        return switch (parts[1]) {
            case "small" -> onBytes(parts[0], SMALL, SMALL_ENTRIES);
            case "large" -> onBytes(parts[0], LARGE, LARGE_ENTRIES);
            default -> onOrders(parts[0], parts[1].equals("fory") && contender == Contender.SLABPOOL);
        };
    }

    private Consumer<SplittableRandom> onBytes(String call, int size, int entries) {
        if (call.equals("fill")) {
            Subject<byte[]> empty = filled("empty", () -> contender.open(byte[].class, ROOMY, Duration.ZERO), 0, null);
            empty.clear().run();
            return random -> empty.put(random.nextLong(), bytes(random.nextLong(), size));
        }
        boolean full = call.equals("evict");
        Subject<byte[]> cache = filled(
                size + (full ? " full" : ""),
                () -> contender.open(byte[].class, full ? TIGHT : ROOMY, Duration.ZERO),
                entries,
                key -> bytes(key, size));
        return switch (call) {
            case "get" -> random -> hit(cache.get(random.nextInt(entries)));
            case "replace" -> random -> cache.put(random.nextInt(entries), bytes(random.nextLong(), size));
            default -> random -> cache.put(random.nextLong(), bytes(random.nextLong(), size));
        };
    }

    private Consumer<SplittableRandom> onOrders(String call, boolean fory) {
        Subject<Order> cache = filled(
                "orders " + fory,
                () -> fory
                        ? Contender.inPool(Order.class, ROOMY, Caches.withFory())
                        : contender.open(Order.class, ROOMY, Duration.ZERO),
                ORDERS,
                SpeedTrial::order);
        return call.equals("get")
                ? random -> hit(cache.get(random.nextInt(ORDERS)))
                : random -> cache.put(random.nextInt(ORDERS), order(random.nextInt(ORDERS)));
    }

    /** Within a quarter of a size either way, and the same for a seed each time. */
    static byte[] bytes(long seed, int size) {
        long spread = ((seed * 0x9E3779B97F4A7C15L) >>> 32) * (size / 2 + 1);
        return new byte[size - size / 4 + (int) (spread >>> 32)];
    }

    static void hit(Object value) {
        if (value == null) {
            throw new IllegalStateException("A value that should be cached is not");
        }
    }

    /** Lets the compiler and the collector finish, so that they take nothing from the next contender's turn. */
    private static void comeToRest(long mostMillis) throws InterruptedException {
        for (long waited = 0; waited < 10 * mostMillis; waited += 20) {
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

    static Order order(long id) {
        List<Line> lines = new ArrayList<>();
        IntStream.range(0, 5).forEach(i -> lines.add(new Line("article-" + (id + i), i, 100 * id)));
        return new Order(id, "customer-" + id, lines);
    }

    @SuppressWarnings("unchecked")
    private <V> Subject<V> filled(String name, Supplier<Subject<V>> empty, int entries, LongFunction<V> values) {
        return (Subject<V>) caches.computeIfAbsent(name, _ -> {
            Subject<V> cache = empty.get();
            for (long key = 0; key < entries; key++) {
                cache.put(key, values.apply(key));
            }
            return cache;
        });
    }

    /** All threads start together, and the time is until the last has stopped. */
    private double rate(Consumer<SplittableRandom> call, int threads, long millis) throws Exception {
        Phaser ready = new Phaser(threads) {
            @Override
            protected boolean onAdvance(int phase, int parties) {
                start = System.nanoTime();
                return true;
            }
        };
        List<Future<Long>> counts = new ArrayList<>();
        for (int thread = 0; thread < threads; thread++) {
            long seed = seeds.nextLong();
            counts.add(crew.submit(() -> {
                ready.arriveAndAwaitAdvance();
                return repeat(call, new SplittableRandom(seed), start + millis * 1_000_000);
            }));
        }
        long calls = 0;
        for (Future<Long> count : counts) {
            calls += count.get();
        }
        return calls * 1e9 / (System.nanoTime() - start);
    }

    private static long repeat(Consumer<SplittableRandom> call, SplittableRandom random, long end) {
        long calls = 0;
        for (; System.nanoTime() - end < 0; calls += BATCH) {
            for (int i = 0; i < BATCH; i++) {
                call.accept(random);
            }
        }
        return calls;
    }
}
