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
import java.util.LongSummaryStatistics;
import java.util.Queue;
import java.util.SplittableRandom;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.IntStream;
import javax.management.NotificationEmitter;
import javax.management.openmbean.CompositeData;

/** One contender's JVM. It prints a line of figures when its cache is full, and another after the expiry. */
final class MemoryTrial {

    private static final int ENTRIES = 360_000;
    private static final long CAPACITY = 512 << 20;
    private static final int CALLS = 2_000_000;
    private static final Duration TIME_TO_IDLE = Duration.ofSeconds(15);
    private static final Duration THREE_RELEASE_DELAYS = Duration.ofSeconds(30);

    private MemoryTrial() {}

    public static void main(String[] args) throws Exception {
        Contender contender = Contender.valueOf(args[0]);
        long heapBefore = heap();
        long residentBefore = resident();
        Subject<byte[]> cache = contender.open(byte[].class, CAPACITY, TIME_TO_IDLE);
        IntStream.range(0, ENTRIES).forEach(key -> cache.put(key, bytes(key)));
        SplittableRandom random = new SplittableRandom(1);

        System.gc();
        Queue<Long> pauses = watchPauses();
        for (int call = 0; call < CALLS; call++) {
            int key = random.nextInt(ENTRIES);
            if (call % 5 == 0) {
                cache.put(key, bytes(key));
            } else {
                cache.get(key);
            }
        }
        Thread.sleep(200); // notifications come on another thread
        LongSummaryStatistics paused = pauses.stream().mapToLong(pause -> pause).summaryStatistics();
        int[] cached = IntStream.range(0, ENTRIES)
                .filter(key -> cache.get(key) != null)
                .toArray();
        Instant end = Instant.now().plus(TIME_TO_IDLE).plus(THREE_RELEASE_DELAYS);
        IO.println("%d %d %d %d %d"
                .formatted(
                        cached.length,
                        (heap() - heapBefore) >> 20,
                        (resident() - residentBefore) >> 20,
                        paused.getSum(),
                        paused.getMax()));

        int[] survivors =
                IntStream.of(cached).filter(_ -> random.nextInt(10) == 0).toArray();
        for (int second = 0; Instant.now().isBefore(end); second++) {
            IntStream.of(survivors).forEach(key -> hit(cache.get(key)));
            if (contender == Contender.EHCACHE && second == TIME_TO_IDLE.toSeconds() + 2) {
                IntStream.of(cached).forEach(cache::get); // it removes an expired entry only when it meets it
            }
            Thread.sleep(1000);
        }
        String memory = ((heap() - heapBefore) >> 20) + " " + ((resident() - residentBefore) >> 20);
        IO.println(IntStream.of(cached).filter(key -> cache.get(key) != null).count() + " " + memory);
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
