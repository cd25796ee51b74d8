package io.slabpool;

import static io.slabpool.Threads.eventually;
import static io.slabpool.Threads.eventuallyAfterGc;
import static io.slabpool.Threads.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slabpool.Threads.Running;
import java.lang.management.ManagementFactory;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Many threads, of which most are idle or dead. */
class ThreadsTest extends PoolTest {

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    @NeedsNativeAccess
    void theCachesOfParkedThreadsDrainWithoutTheirHelp(boolean virtual) throws Exception {
        FixedPool pool = open(FixedPool.builder("parked", 64).releaseDelay(Duration.ofDays(1)));
        CountDownLatch filled = new CountDownLatch(200);
        CountDownLatch done = new CountDownLatch(1);
        List<Running<Boolean>> parked = Stream.generate(() -> Threads.start(virtual, () -> {
                    repeat(256, pool::allocate).forEach(pool::free);
                    filled.countDown();
                    return done.await(1, TimeUnit.HOURS);
                }))
                .limit(200)
                .toList();
        filled.await();
        assertThat(pool.stats().cachedBytes()).isPositive();

        pool.setReleaseDelay(Duration.ofMillis(10));

        eventually(() -> assertThat(pool.stats().cachedBytes() + pool.stats().committedBytes())
                .isZero());
        done.countDown();
        for (Running<Boolean> thread : parked) {
            assertThat(thread.join()).isTrue();
        }
    }

    @Test
    @Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD) // the loop ignores interrupts
    @NeedsNativeAccess
    void slotsOnTheirWayOutOfACacheNeverCountAsLive() {
        FixedPool pool = open(FixedPool.builder("counted", 64).cacheSize(4096).releaseDelay(Duration.ZERO));
        long kept = pool.allocate();

        for (int round = 0; round < 20; round++) {
            repeat(4000, pool::allocate).forEach(pool::free);
            PoolStats stats;
            do {
                stats = pool.stats();
                assertThat(stats.liveBlocks()).isOne();
            } while (stats.committedBytes() > 64 << 10);
        }
        pool.free(kept);
    }

    @Test
    @NeedsNativeAccess
    void blocksOutliveTheThreadsThatAllocatedThem() throws Exception {
        FixedPool pool = open(FixedPool.builder("orphans", 64).unattended());
        List<Long> handles = new ArrayList<>();
        for (int batch = 0; batch < 200; batch++) {
            Queue<Long> handedOver = new ConcurrentLinkedQueue<>();
            inParallel(false, 50, _ -> handedOver.add(pool.allocate()));
            handles.addAll(handedOver);
        }
        assertThat(pool.stats().liveBlocks()).isEqualTo(10_000);

        handles.forEach(pool::free);
        new ManualClock(pool).advance(DELAY.multipliedBy(2));

        PoolStats stats = pool.stats();
        assertThat(stats.usedBytes()).isZero();
        assertThat(stats.committedBytes()).isZero();
        assertThat(stats.slabsReleased()).isGreaterThanOrEqualTo(10_000 * 64 / stats.slabSize());
    }

    @Test
    @NeedsNativeAccess
    void aMillionVirtualThreadsShareAFewCaches() throws Exception {
        FixedPool pool = open(FixedPool.builder("virtual", 64).unattended());
        int atOnce = 1000;

        for (int batch = 0; batch < 1_000_000 / atOnce; batch++) {
            try (ExecutorService threads = Executors.newVirtualThreadPerTaskExecutor()) {
                for (int i = 0; i < atOnce; i++) {
                    threads.execute(() -> allocateYieldAndFree(pool));
                }
            }
        }

        PoolStats stats = pool.stats();
        long mostCached = 8L * Runtime.getRuntime().availableProcessors() * stats.cacheSize() * 64;
        assertThat(stats.allocations()).isEqualTo(1_000_000);
        assertThat(stats.liveBlocks()).isZero();
        assertThat(stats.cachedBytes()).isLessThanOrEqualTo(mostCached);
        assertThat(stats.committedBytes()).isLessThanOrEqualTo(mostCached + atOnce * 64L + stats.slabSize());
    }

    @SuppressWarnings("ThreadPriorityCheck") // the point is to change carriers while holding the block
    private static void allocateYieldAndFree(FixedPool pool) {
        long handle = pool.allocate();
        Thread.yield();
        pool.free(handle);
    }

    @Test
    void threadsThatStartTogetherGetSlotsWhoseStatesShareNoCacheLine() throws Exception {
        FixedPool pool = open(FixedPool.builder("apart", 64).unattended());
        Map<Long, Set<Integer>> threadsByLine = new ConcurrentHashMap<>();
        CyclicBarrier inStep = new CyclicBarrier(4);

        inParallel(false, 4, index -> {
            pool.free(pool.allocate());
            for (int block = 0; block < 100; block++) {
                inStep.await();
                threadsByLine
                        .computeIfAbsent(pool.offset(pool.allocate()) / 64 / 32, _ -> ConcurrentHashMap.newKeySet())
                        .add(index);
            }
        });

        assertThat(threadsByLine.values())
                .filteredOn(threads -> threads.size() > 1)
                .hasSizeLessThanOrEqualTo(2);
    }

    @Test
    @NeedsNativeAccess
    void virtualThreadsThatRelocateUnderEveryPrecautionDoNotTakeUpAllCarriers() throws Exception {
        FixedPool pool = open(FixedPool.builder("careful", 64)
                .slabSize(4096)
                .leakDetection(LeakDetection.FULL)
                .guardViews(true));

        inParallel(true, 200, _ -> {
            for (int round = 0; round < 5; round++) {
                List<Long> handles = repeat(40, pool::allocate);
                handles.subList(4, 40).forEach(pool::free);
                handles.subList(0, 4).forEach(handle -> pool.free(pool.relocate(handle)));
            }
        });

        assertThat(pool.stats().liveBlocks()).isZero();
    }

    @Test
    void aThreadThatUsedAPoolDoesNotKeepItAlive() {
        WeakReference<Pool> pool = useAndClose();

        eventuallyAfterGc(() -> assertThat(pool.get()).isNull());
    }

    private static WeakReference<Pool> useAndClose() {
        try (FixedPool pool = FixedPool.builder("brief", 64).build()) {
            pool.free(pool.allocate());
            pool.lease().close();
            pool.localCache().close();
            return new WeakReference<>(pool);
        }
    }

    @Test
    void aWaiterSleepsRatherThanSpins() throws Exception {
        FixedPool pool = open(FixedPool.builder("full", 64).maxSize(64));
        pool.allocate();
        assertThatThrownBy(() -> pool.allocate(Duration.ofMillis(5))).isInstanceOf(PoolExhaustedException.class);
        long before = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();

        assertThatThrownBy(() -> pool.allocate(Duration.ofMillis(500))).isInstanceOf(PoolExhaustedException.class);

        assertThat(Duration.ofNanos(ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - before))
                .isLessThan(Duration.ofMillis(50));
    }
}
