package io.slabpool.spring.caching;

import static io.slabpool.spring.caching.SpeedTrial.bytes;
import static io.slabpool.spring.caching.SpeedTrial.hit;

import com.sun.management.GarbageCollectionNotificationInfo;
import io.slabpool.spring.caching.Contender.Subject;
import java.io.IOException;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.LongSummaryStatistics;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import javax.management.NotificationEmitter;
import javax.management.openmbean.CompositeData;

/** One contender's JVM. It prints a line of figures when its cache is full, and another after the expiry. */
final class MemoryTrial {

    private static final int ENTRIES = 1_000_000;
    private static final int SIZE = 200;
    private static final long CAPACITY = 512 << 20;
    private static final int CALLS = 5_000_000;
    private static final Duration TIME_TO_IDLE = Duration.ofSeconds(30);
    private static final Duration THREE_RELEASE_DELAYS = Duration.ofSeconds(30);

    private static final double MIB = 1 << 20;

    /** What the collector freed of these caches would be taken off the figures. */
    private static final List<Object> KEPT = new ArrayList<>();

    private MemoryTrial() {}

    public static void main(String[] args) throws Exception {
        Contender contender = Contender.valueOf(args[0]);
        Queue<Long> pauses = watchPauses();
        warmUp(contender);
        heap();
        long residentBefore = resident();
        long heapBefore = heap();
        Subject<byte[]> cache = contender.open(byte[].class, CAPACITY, TIME_TO_IDLE);
        KEPT.add(cache);
        IntStream.range(0, ENTRIES).forEach(key -> cache.put(key, bytes(key, SIZE)));
        SplittableRandom random = new SplittableRandom(1);

        System.gc();
        pauses.clear();
        for (int call = 0; call < CALLS; call++) {
            int key = random.nextInt(ENTRIES);
            if (call % 5 == 0) {
                cache.put(key, bytes(key, SIZE));
            } else {
                cache.get(key);
            }
        }
        Thread.sleep(200); // notifications come on another thread
        LongSummaryStatistics paused = pauses.stream().mapToLong(pause -> pause).summaryStatistics();
        IntStream.range(0, ENTRIES).forEach(key -> hit(cache.get(key)));
        Instant end = Instant.now().plus(TIME_TO_IDLE).plus(THREE_RELEASE_DELAYS);
        double heapForEach = (double) (heap() - heapBefore) / ENTRIES;
        IO.println(String.format(
                Locale.ROOT,
                "%.1f %d %d %d",
                heapForEach,
                (resident() - residentBefore) / ENTRIES,
                paused.getSum(),
                paused.getMax()));

        int[] survivors =
                IntStream.range(0, ENTRIES).filter(_ -> random.nextInt(20) == 0).toArray();
        for (int second = 0; Instant.now().isBefore(end); second += 5) {
            IntStream.of(survivors).forEach(key -> hit(cache.get(key)));
            if (contender == Contender.EHCACHE && second == TIME_TO_IDLE.toSeconds() + 5) {
                IntStream.range(0, ENTRIES).forEach(cache::get); // it removes an expired entry only when it meets it
            }
            Thread.sleep(5000);
        }
        IO.println(String.format(
                Locale.ROOT, "%.1f %.1f", (heap() - heapBefore) / MIB, (resident() - residentBefore) / MIB));
    }

    /** So that the classes and their compiled code are not put down to the entries. */
    private static void warmUp(Contender contender) throws InterruptedException {
        Subject<byte[]> cache = contender.open(byte[].class, 4 << 20, Duration.ofSeconds(1));
        SplittableRandom random = new SplittableRandom(0);
        for (int call = 0; call < ENTRIES; call++) {
            int key = random.nextInt(20_000);
            if (call % 5 == 0 || cache.get(key) == null) {
                cache.put(key, bytes(key, SIZE));
            }
        }
        Thread.sleep(contender == Contender.SLABPOOL ? THREE_RELEASE_DELAYS : Duration.ofSeconds(5));
        KEPT.add(cache);
    }

    private static Queue<Long> watchPauses() {
        Queue<Long> pauses = new ConcurrentLinkedQueue<>();
        for (GarbageCollectorMXBean collector : ManagementFactory.getGarbageCollectorMXBeans()) {
            ((NotificationEmitter) collector)
                    .addNotificationListener(
                            (event, _) -> {
                                var info = GarbageCollectionNotificationInfo.from((CompositeData) event.getUserData());
                                if (!info.getGcCause().equals("System.gc()")) {
                                    pauses.add(info.getGcInfo().getDuration());
                                }
                            },
                            null,
                            null);
        }
        return pauses;
    }

    private static long heap() {
        System.gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    private static long resident() throws IOException {
        return Files.readAllLines(Path.of("/proc/self/status")).stream()
                .filter(line -> line.startsWith("RssAnon:"))
                .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) << 10)
                .sum();
    }
}
