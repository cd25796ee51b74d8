package io.slabpool.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.os.BackEnd;
import io.slabpool.slab.Geometry;
import io.slabpool.slab.SizeClasses;
import io.slabpool.slab.SlotStates;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which threads get a cache of their own, and which share their core's. */
class ThreadCachesTest {

    private static final int SLOT = 64;

    /** Two looks by a core cache, even if the thread visits every core. */
    private static final int LONG_RUN = 2 * Promotion.LOOK_AT_VIRTUAL_EVERY * CacheTable.CORES;

    private final SizeClasses classes =
            new SizeClasses(new Geometry(BackEnd.best(), SLOT, 8, 1 << 20, 1 << 16, 1 << 16, false));
    private final AtomicLong nanos = new AtomicLong();
    private final AtomicLong roomMade = new AtomicLong();
    private final CountDownLatch testEnded = new CountDownLatch(1);
    private Caches caches = new Caches(classes, 16, Sizing.DERIVED, nanos::get, roomMade::incrementAndGet);

    @AfterEach
    void endTheThreads() {
        testEnded.countDown();
    }

    @Test
    void onlyTheFirstFewPlatformThreadsGetACacheAtOnce() {
        assertThat(Stream.generate(() -> onThread(false, () -> hasOwnCacheAfter(1)))
                        .limit(Promotion.FIRST_THREADS + 20))
                .filteredOn(hasOwn -> hasOwn)
                .hasSize(Promotion.FIRST_THREADS);
    }

    @Test
    void aBriefVirtualThreadGetsNoCache() {
        assertThat(onThread(true, () -> hasOwnCacheAfter(100))).isFalse();
    }

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void aThreadThatKeepsRunningEarnsACache(boolean virtual) {
        beTheFirstThreads();

        assertThat(onThread(virtual, () -> hasOwnCacheAfter(LONG_RUN))).isTrue();
    }

    @ParameterizedTest(name = "busy: {0}")
    @ValueSource(booleans = {false, true})
    void aThreadThatIsBusyWithOneSizeGetsACacheForAnotherAtTheFirstLook(boolean busy) {
        Geometry variable = new Geometry(BackEnd.best(), 0, 8, 1 << 24, 1 << 16, 1 << 16, false);
        caches = new Caches(new SizeClasses(variable), 16, Sizing.DERIVED, nanos::get, () -> {});
        beTheFirstThreads(2);

        boolean hasOwn = onThread(false, () -> {
            hasOwnCacheAfter(busy ? LONG_RUN : 1);
            while (caches.classCaches(1).roster.open().stream().allMatch(cache -> cache.pops < Promotion.LOOK_EVERY)) {
                hasOwnCacheAfter(1, 1);
            }
            return hasOwnCacheAfter(0, 1);
        });

        assertThat(hasOwn).isEqualTo(busy);
    }

    @Test
    void aCrowdUsesItsCoresCachesWhileItIsBusy() {
        caches = new Caches(classes, 2, Sizing.DERIVED, nanos::get, () -> {});
        assertThat(hasOwnCacheAfter(LONG_RUN)).isTrue();
        for (int others = 1; others < Promotion.CROWD; others++) {
            assertThat(onThread(false, this::earnsACache)).isTrue();
            caches.tend(nanos.addAndGet(Sizing.OBSERVATION));
        }

        assertThat(hasOwnCacheAfter(LONG_RUN)).isFalse();
        assertThat(caches.classCaches(0).counts().lent()).isZero();

        caches.tend(nanos.addAndGet(Promotion.CROWD_LASTS));
        assertThat(hasOwnCacheAfter(LONG_RUN)).isTrue();

        caches.tend(nanos.addAndGet(Sizing.OBSERVATION));
        assertThat(hasOwnCacheAfter(LONG_RUN)).as("the sleepers are no crowd").isTrue();
    }

    @Test
    void threadsThatHaveEndedAreNoCrowd() throws InterruptedException {
        caches = new Caches(classes, 2, Sizing.DERIVED, nanos::get, () -> {});
        for (int ended = 0; ended < Promotion.CROWD; ended++) {
            Thread.ofVirtual().start(this::earnsACache).join();
        }

        caches.tend(nanos.addAndGet(Sizing.OBSERVATION));

        assertThat(onThread(true, () -> hasOwnCacheAfter(LONG_RUN))).isTrue();
    }

    @Test
    void nobodyEarnsACacheWhileTheBudgetIsSpent() {
        caches = new Caches(classes, 16, SLOT, nanos::get, roomMade::incrementAndGet);
        beTheFirstThreads();

        assertThat(onThread(false, () -> hasOwnCacheAfter(LONG_RUN))).isFalse();
    }

    @Test
    void aThreadThatSlowsDownInACrowdGivesUpItsCacheAndLosesNoSlot() {
        beTheFirstThreads();

        boolean hasOwn = onThread(false, () -> {
            assertThat(hasOwnCacheAfter(LONG_RUN)).isTrue();
            caches.reset();
            for (int turn = 0; turn < 100; turn++) {
                nanos.addAndGet(Duration.ofSeconds(1).toNanos());
                hasOwnCacheAfter(1);
            }
            return hasOwnCacheAfter(0);
        });

        assertThat(hasOwn).isFalse();
        assertThat(caches.classCaches(0).counts().lent()).isZero();
        caches.reset();
        assertThat(classes.takenSlots()).isZero();
    }

    @Test
    void aCacheThatWouldBeGivenUpFirstYieldsTheEntryThatASearchMissed() {
        beTheFirstThreads();

        assertThat(onThread(false, () -> {
                    assertThat(hasOwnCacheAfter(LONG_RUN)).isTrue();
                    Cache own = caches.cacheTable().own(0);
                    own.stunted = true;
                    own.top--; // as far as a pop gets before it sees the claim
                    caches.limitState().shut();
                    caches.drain();
                    own.top++;
                    return caches.classCaches(0).take() != SlotStates.NONE;
                }))
                .isTrue();
    }

    @Test
    void aSlotThatIsTakenAsItIsPushedIsReportedToWhoeverWaits() {
        assertThat(hasOwnCacheAfter(LONG_RUN)).isTrue();
        long handle = caches.classCaches(0).take();
        caches.limitState().shut();
        caches.drain();
        Cache own = caches.cacheTable().own(0);
        own.pushAlone(handle); // as far as a free gets before it looks at the ceiling

        caches.reset();

        assertThat(own.isAboveCeiling()).isFalse();
        assertThat(roomMade).hasValue(1);
    }

    @Test
    void aClaimThatAFailedDrainLeftIsSettledByTheNext() {
        assertThat(hasOwnCacheAfter(LONG_RUN)).isTrue();
        caches.cacheTable().own(0).claimAbove(0); // as far as a drain gets before its fence

        caches.reset();

        assertThat(classes.takenSlots()).isZero();
    }

    private void beTheFirstThreads() {
        beTheFirstThreads(1);
    }

    private void beTheFirstThreads(int sizeClasses) {
        for (int own = 0; own < Promotion.FIRST_THREADS; own++) {
            assertThat(onThread(
                            false, () -> IntStream.range(0, sizeClasses).allMatch(each -> hasOwnCacheAfter(1, each))))
                    .isTrue();
        }
    }

    private boolean earnsACache() {
        return IntStream.range(0, LONG_RUN).anyMatch(_ -> hasOwnCacheAfter(1)) && hasOwnCacheAfter(100);
    }

    private boolean hasOwnCacheAfter(int blocks) {
        return hasOwnCacheAfter(blocks, 0);
    }

    private boolean hasOwnCacheAfter(int blocks, int sizeClass) {
        SizeClassCaches classCaches = caches.classCaches(sizeClass);
        for (int block = 0; block < blocks; block++) {
            Cache own = caches.cacheTable().own(sizeClass);
            long handle = own == null ? SlotStates.NONE : own.pop();
            classCaches.give(handle == SlotStates.NONE ? classCaches.take() : handle);
        }
        return caches.cacheTable().own(sizeClass) != null;
    }

    /** The thread lives on, and so keeps its thread cache. Its id picks a thread cache that nobody has. */
    private boolean onThread(boolean virtual, Supplier<Boolean> work) {
        CompletableFuture<Boolean> result = new CompletableFuture<>();
        Thread.Builder builder = virtual ? Thread.ofVirtual() : Thread.ofPlatform();
        Stream.generate(() -> builder.unstarted(() -> {
                    result.completeAsync(work, Runnable::run);
                    try {
                        testEnded.await();
                    } catch (InterruptedException e) {
                        Thread.currentThread().interrupt();
                    }
                }))
                .filter(thread -> caches.cacheTable().threadCacheOf(thread, 0) == null)
                .findFirst()
                .orElseThrow()
                .start();
        return result.join();
    }
}
