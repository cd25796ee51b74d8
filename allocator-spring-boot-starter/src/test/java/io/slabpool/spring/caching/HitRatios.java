package io.slabpool.spring.caching;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.slabpool.StoreStats;
import io.slabpool.VariablePool;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.cache.Cache;
import org.tukaani.xz.XZInputStream;

/** Replays traces of keys as a cache is used: a get, and a put after each miss. */
final class HitRatios {

    /** In percent. */
    record Pair(double slabpool, double caffeine) {}

    /** In percent: the hits at one size, and those predicted and measured at twice that size. */
    record Forecast(double hits, double predicted, double measured) {
        String cells() {
            return String.format(Locale.ROOT, " %.1f | %.1f | %.1f |", hits, predicted, measured);
        }
    }

    private static final byte[] SMALL = new byte[16];

    private HitRatios() {}

    /** @param folder of {@code *.trace.xz} files of big-endian integers, or blank for synthetic traces */
    static void print(String folder) throws IOException {
        Map<String, int[]> traces = folder.isBlank() ? synthetic() : read(Path.of(folder));
        printAgainstCaffeine(traces);
        IO.println();
        printForecasts(traces);
    }

    private static void printForecasts(Map<String, int[]> traces) {
        IO.println(
                "| Hits, % | Size | At that size | Predicted at twice | Measured | Mixed sizes | Predicted at twice | Measured |");
        IO.println("|---|---|---|---|---|---|---|---|");
        traces.forEach((name, trace) -> {
            for (int percent : new int[] {2, 10}) {
                long entries = IntStream.of(trace).distinct().count() * percent / 100;
                Forecast even = forecast(trace, Caches::ofEntries, entries, _ -> SMALL);
                Forecast mixed =
                        forecast(trace, Caches::ofBytes, bytesOf(trace, percent), key -> new byte[sizeOf(key)]);
                IO.println("| " + name + " | " + percent + "% |" + even.cells() + mixed.cells());
            }
        });
    }

    private static void printAgainstCaffeine(Map<String, int[]> traces) {
        IO.println("| Hits, % | Size | Slabpool | Caffeine | With scans | Caffeine | Mixed sizes | Caffeine |");
        IO.println("|---|---|---|---|---|---|---|---|");
        traces.forEach((name, trace) -> {
            for (int percent : new int[] {2, 10}) {
                long entries = IntStream.of(trace).distinct().count() * percent / 100;
                StringBuilder row = new StringBuilder("| " + name + " | " + percent + "% |");
                Stream.of(
                                byEntries(trace, entries),
                                byEntries(withScans(trace, entries), entries),
                                bySize(trace, percent))
                        .forEach(pair ->
                                row.append(String.format(Locale.ROOT, " %.1f | %.1f |", pair.slabpool, pair.caffeine)));
                IO.println(row);
            }
        });
    }

    static Map<String, int[]> synthetic() {
        Map<String, int[]> traces = new LinkedHashMap<>();
        traces.put("skewed", skewed(300_000, 0));
        traces.put("drifting", skewed(300_000, 20));
        return traces;
    }

    static Pair byEntries(int[] trace, long entries) {
        var caffeine = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumSize(entries)
                .build();
        return compare(trace, Caches.ofEntries(entries), caffeine, _ -> SMALL);
    }

    /** Values of 16 B to 64 KiB. Both caches may have that share of their bytes, but only we count keys and index in it. */
    static Pair bySize(int[] trace, int percent) {
        long bytes = bytesOf(trace, percent);
        var caffeine = Caffeine.newBuilder()
                .executor(Runnable::run)
                .maximumWeight(bytes)
                .weigher((key, _) -> sizeOf((Integer) key))
                .build();
        return compare(trace, Caches.ofBytes(bytes), caffeine, key -> new byte[sizeOf(key)]);
    }

    /** Ten times, asks for twice as many new keys as the cache holds. */
    static int[] withScans(int[] trace, long entries) {
        IntStream.Builder mixed = IntStream.builder();
        int unseen = Integer.MIN_VALUE;
        for (int index = 0; index < trace.length; index++) {
            mixed.add(trace[index]);
            for (long scanned = 0; (index + 1) % (trace.length / 11 + 1) == 0 && scanned < 2 * entries; scanned++) {
                mixed.add(unseen++);
            }
        }
        return mixed.build().toArray();
    }

    private static Pair compare(
            int[] trace,
            CacheSettings settings,
            com.github.benmanes.caffeine.cache.Cache<Object, Object> caffeine,
            IntFunction<byte[]> values) {
        try (VariablePool pool = VariablePool.builder("values").build()) {
            Cache cache =
                    Caches.managerOf(pool, _ -> settings, System::nanoTime).getCache("trace");
            return new Pair(
                    replay(trace, key -> cache.get(key) != null, key -> cache.put(key, values.apply(key))),
                    replay(trace, key -> caffeine.getIfPresent(key) != null, key -> caffeine.put(key, SMALL)));
        }
    }

    private static Forecast forecast(
            int[] trace, LongFunction<CacheSettings> limit, long size, IntFunction<byte[]> values) {
        StoreStats once = statsAfter(trace, limit.apply(size), values);
        StoreStats twice = statsAfter(trace, limit.apply(2 * size), values);
        double percent = 100.0 / trace.length;
        return new Forecast(percent * once.hits(), percent * once.hitsAtTwiceTheSize(), percent * twice.hits());
    }

    private static StoreStats statsAfter(int[] trace, CacheSettings settings, IntFunction<byte[]> values) {
        try (VariablePool pool = VariablePool.builder("values").maxSize(1 << 30).build();
                PoolCacheManager manager = Caches.managerOf(pool, _ -> settings, System::nanoTime)) {
            PoolCache cache = (PoolCache) manager.getCache("trace");
            replay(trace, key -> cache.get(key) != null, key -> cache.put(key, values.apply(key)));
            return cache.store.stats();
        }
    }

    private static long bytesOf(int[] trace, int percent) {
        return IntStream.of(trace).distinct().mapToLong(HitRatios::sizeOf).sum() * percent / 100;
    }

    private static double replay(int[] trace, IntPredicate get, IntConsumer put) {
        long hits = 0;
        for (int key : trace) {
            if (get.test(key)) {
                hits++;
            } else {
                put.accept(key);
            }
        }
        return 100.0 * hits / trace.length;
    }

    private static int sizeOf(int key) {
        return (int) (16 * Math.pow(4096, new SplittableRandom(key).nextDouble()));
    }

    /** Zipf's law over 50,000 keys. With a drift, the ranks pass to the next key once in that many calls. */
    private static int[] skewed(int length, int callsPerDrift) {
        SplittableRandom random = new SplittableRandom(1);
        int[] trace = new int[length];
        Arrays.setAll(
                trace,
                call -> (callsPerDrift == 0 ? 0 : length - call / callsPerDrift)
                        + (int) Math.pow(50_000, random.nextDouble()));
        return trace;
    }

    private static Map<String, int[]> read(Path folder) throws IOException {
        Map<String, int[]> traces = new LinkedHashMap<>();
        try (Stream<Path> files = Files.list(folder)) {
            for (Path file : files.filter(path -> path.toString().endsWith(".trace.xz"))
                    .sorted()
                    .toList()) {
                try (InputStream in = new XZInputStream(Files.newInputStream(file))) {
                    IntBuffer keys = ByteBuffer.wrap(in.readAllBytes()).asIntBuffer();
                    int[] trace = new int[keys.remaining()];
                    keys.get(trace);
                    traces.put(file.getFileName().toString().replace(".trace.xz", ""), trace);
                }
            }
        }
        if (traces.isEmpty()) {
            throw new IllegalArgumentException(folder + " has no file whose name ends in .trace.xz");
        }
        return traces;
    }
}
