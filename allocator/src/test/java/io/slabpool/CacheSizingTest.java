package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import java.util.Random;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Caches earn their capacity, share one budget, and lose what they do not use. */
class CacheSizingTest extends PoolTest {

    private static final Duration ROUND = Duration.ofMillis(250);

    private final AtomicLong nanos = new AtomicLong();

    private <B extends PoolBuilder<B>> B timed(PoolBuilder<B> builder) {
        return builder.unattended().clock(nanos::get);
    }

    private static void bursts(VariablePool pool, int rounds, int blocks, long size) {
        for (int round = 0; round < rounds; round++) {
            repeat(blocks, () -> pool.allocate(size)).forEach(pool::free);
        }
    }

    private static long evictionsIn(Pool pool, Runnable work) {
        long before = pool.stats().evictions();
        work.run();
        return pool.stats().evictions() - before;
    }

    private static SizeClassStats classOf(Pool pool, long size) {
        return pool.stats().sizeClasses().stream()
                .filter(each -> each.slotSize() == size)
                .findFirst()
                .orElseThrow();
    }

    @ParameterizedTest
    @EnumSource
    void aThreadThatAllocatesAHundredTimesASecondGetsNoCache(AccessPath path) {
        Client client = path.clientOf(track(timed(path.builder("slow", 1000)).build()), 1000);

        for (int turn = 0; turn < 1000; turn++) {
            nanos.addAndGet(Duration.ofMillis(10).toNanos());
            client.allocate().free();
        }

        assertThat(client.stats().cachedBytes()).isZero();
        assertThat(client.stats().cacheBudgetLimited()).isFalse();
    }

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    @NeedsNativeAccess
    void manySlowThreadsOfMixedSizesCommitLittleMoreThanTheyUse(boolean virtual) throws Exception {
        VariablePool pool = open(timed(VariablePool.builder("server")).maxSize(1024 * MIB));
        AtomicLong peakUsed = new AtomicLong();
        Phaser allHoldOne = new Phaser(200) {
            @Override
            protected boolean onAdvance(int phase, int parties) {
                peakUsed.accumulateAndGet(pool.stats().usedBytes(), Math::max);
                nanos.addAndGet(
                        Duration.ofSeconds(virtual ? 1 : 0).plusMillis(10).toNanos());
                return false;
            }
        };

        inParallel(virtual, 200, index -> {
            Random sizes = new Random(index * 7919L + 1);
            for (int turn = 0; turn < 100; turn++) {
                try (Lease _ = pool.lease((long) (64 * Math.pow(4096, sizes.nextDouble())))) {
                    allHoldOne.arriveAndAwaitAdvance();
                }
            }
        });

        assertThat(pool.stats().committedBytes()).isLessThan(3 * peakUsed.get());
    }

    @Test
    void aRateThatEarnsACacheOfSmallSlotsEarnsNoneOfLargeOnes() {
        VariablePool pool = open(timed(VariablePool.builder("steady")));

        for (int turn = 0; turn < 1000; turn++) {
            nanos.addAndGet(Duration.ofMillis(1).toNanos());
            bursts(pool, 1, 1, KIB);
            bursts(pool, 1, 1, 64 * KIB);
        }

        assertThat(classOf(pool, KIB).cachedSlots()).isPositive();
        assertThat(classOf(pool, 64 * KIB).cachedSlots()).isZero();
    }

    @Test
    void aBusyThreadReachesTheCacheSizeAndRaisingItRemovesTheEvictions() {
        VariablePool pool = open(timed(VariablePool.builder("busy")));
        bursts(pool, 10, 1000, 64);
        assertThat(pool.stats().cachedBytes()).isBetween(128L * 64, 256L * 64);
        assertThat(evictionsIn(pool, () -> bursts(pool, 1, 1000, 64))).isGreaterThan(500);

        pool.setCacheSize(2000);
        bursts(pool, 20, 1000, 64);

        assertThat(evictionsIn(pool, () -> bursts(pool, 10, 1000, 64))).isZero();
        assertThat(pool.stats().cacheBudgetLimited()).isFalse();
    }

    @Test
    void theDefaultBudgetNeverKeepsOneCacheFromTheCacheSize() {
        FixedPool pool = open(timed(FixedPool.builder("wide", 64 * KIB)).cacheSize(3000));
        Runnable burst = () -> repeat(2500, pool::allocate).forEach(pool::free);
        for (int round = 0; round < 20; round++) {
            burst.run();
        }

        assertThat(evictionsIn(pool, burst)).isZero();
    }

    @Test
    @NeedsSpareAddresses
    void theDefaultBudgetFollowsThePoolsSizeAndUse() {
        VariablePool small = open(VariablePool.builder("small").maxSize(64 * MIB));
        VariablePool large = open(VariablePool.builder("large").maxSize(65_536 * MIB));
        assertThat(small.stats().maxCachedBytes()).isEqualTo(16 * MIB);
        long forTheCores = 24 * MIB * Math.max(Runtime.getRuntime().availableProcessors(), 2);
        assertThat(large.stats().maxCachedBytes()).isEqualTo(forTheCores);

        large.allocate(800 * MIB);

        assertThat(large.stats().maxCachedBytes()).isEqualTo(forTheCores + 100 * MIB);
    }

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void allCachesTogetherStayWithinTheBudgetWhichSaysThatItHoldsThemBack(boolean virtual) throws Exception {
        VariablePool pool = open(timed(VariablePool.builder("shared")).maxCachedSize(MIB));

        inParallel(virtual, 32, index -> bursts(pool, 20, 100, KIB << index % 6));

        PoolStats stats = pool.stats();
        assertThat(stats.cachedBytes()).isBetween(1L, MIB);
        assertThat(stats.maxCachedBytes()).isEqualTo(MIB);
        assertThat(stats.cacheBudgetLimited()).isTrue();

        ManualClock clock = new ManualClock(pool);
        for (int round = 0; round < 3; round++) {
            clock.advance(ROUND);
        }
        assertThat(pool.stats().cacheBudgetLimited()).isFalse();
    }

    @Test
    void aShortBudgetIsTakenFromTheLargestCaches() {
        VariablePool pool = open(timed(VariablePool.builder("contested")).maxCachedSize(MIB));
        ManualClock clock = new ManualClock(pool);
        bursts(pool, 20, 16, 64 * KIB);
        assertThat(pool.stats().cachedBytes()).isEqualTo(MIB);

        for (int turn = 0; turn < 400; turn++) { // both sizes stay busy
            bursts(pool, 1, 16, 64 * KIB);
            bursts(pool, 1, 100, 64);
            nanos.addAndGet(Duration.ofMillis(5).toNanos());
            clock.advance(Duration.ofMillis(5));
        }

        assertThat(classOf(pool, 64).cachedSlots()).isGreaterThanOrEqualTo(100);
        assertThat(classOf(pool, 64 * KIB).cachedSlots()).isPositive();
    }

    @Test
    void aThreadThatSlowsDownLosesItsCache() {
        VariablePool pool = open(timed(VariablePool.builder("calmer")));
        ManualClock clock = new ManualClock(pool);
        bursts(pool, 10, 100, 64);

        for (int turn = 0; turn < 1000; turn++) {
            nanos.addAndGet(Duration.ofMillis(10).toNanos());
            clock.advance(Duration.ofMillis(10));
            bursts(pool, 1, 1, 64);
        }

        assertThat(pool.stats().cachedBytes()).isZero();
    }

    @Test
    void eachSizeClassShowsTheCapacityThatACacheCanReallyHave() {
        VariablePool pool = open(VariablePool.builder("sizes").maxCachedSize(2 * MIB));
        for (long size : new long[] {64, 64 * KIB, MIB}) {
            pool.allocate(size);
        }

        assertThat(classOf(pool, 64).cacheCapacity()).isEqualTo(256);
        assertThat(classOf(pool, 64 * KIB).cacheCapacity()).isEqualTo(16);
        assertThat(classOf(pool, MIB).cacheCapacity()).isEqualTo(2);
    }

    @Test
    void aBudgetOfZeroTurnsCachingOffAndANegativeOneIsRefused() {
        VariablePool pool = open(timed(VariablePool.builder("none")).maxCachedSize(0));
        bursts(pool, 10, 100, 64);

        assertThat(pool.stats().cachedBytes()).isZero();
        assertThatThrownBy(() -> VariablePool.builder("bad").maxCachedSize(-1))
                .isInstanceOf(InvalidSettingException.class)
                .hasMessageContainingAll("max-cached-size -1", "from 0 bytes");
    }
}
