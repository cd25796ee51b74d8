package io.slabpool.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.os.BackEnd;
import io.slabpool.slab.Shape;
import io.slabpool.slab.SizeClasses;
import io.slabpool.slab.SlotStates;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which threads get a cache of their own, and which share their core's. */
class SeatingTest {

    private static final int SLOT = 64;

    /** Two looks by a stripe, even if the thread visits every core. */
    private static final int LONG_RUN = 2 * Family.LOOK_AT_VIRTUAL_EVERY * Seats.CORES;

    private final SizeClasses classes =
            new SizeClasses(new Shape(BackEnd.best(), SLOT, 8, 1 << 20, 1 << 16, 1 << 16, false));
    private final AtomicLong nanos = new AtomicLong();
    private final CountDownLatch testEnded = new CountDownLatch(1);
    private Caches caches = new Caches(classes, 16, Sizing.DERIVED, nanos::get);

    @AfterEach
    void endTheThreads() {
        testEnded.countDown();
    }

    @Test
    void onlyTheFirstFewPlatformThreadsAreSeatedAtOnce() {
        assertThat(Stream.generate(() -> onThread(false, () -> isSeatedAfter(1)))
                        .limit(Family.OPEN_SEATS + 20))
                .filteredOn(seated -> seated)
                .hasSize(Family.OPEN_SEATS);
    }

    @Test
    void aBriefVirtualThreadTakesNoOpenSeat() {
        assertThat(onThread(true, () -> isSeatedAfter(100))).isFalse();
    }

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void aThreadThatKeepsRunningEarnsASeat(boolean virtual) {
        takeTheOpenSeats();

        assertThat(onThread(virtual, () -> isSeatedAfter(LONG_RUN))).isTrue();
    }

    @Test
    void nobodyEarnsASeatWhileTheBudgetIsSpent() {
        caches = new Caches(classes, 16, SLOT, nanos::get);
        takeTheOpenSeats();

        assertThat(onThread(false, () -> isSeatedAfter(LONG_RUN))).isFalse();
    }

    @Test
    void aThreadThatSlowsDownInACrowdGivesUpItsSeatAndLosesNoSlot() {
        takeTheOpenSeats();

        boolean seated = onThread(false, () -> {
            assertThat(isSeatedAfter(LONG_RUN)).isTrue();
            caches.reset();
            for (int turn = 0; turn < 100; turn++) {
                nanos.addAndGet(Duration.ofSeconds(1).toNanos());
                isSeatedAfter(1);
            }
            return isSeatedAfter(0);
        });

        assertThat(seated).isFalse();
        assertThat(caches.family(0).counts().lent()).isZero();
        caches.reset();
        assertThat(classes.takenSlots()).isZero();
    }

    @Test
    void aSeatThatWouldBeGivenUpFirstYieldsTheEntryThatASearchMissed() {
        takeTheOpenSeats();

        assertThat(onThread(false, () -> {
                    assertThat(isSeatedAfter(LONG_RUN)).isTrue();
                    Cache seat = caches.seats().own(0);
                    seat.stunted = true;
                    seat.top--; // as far as a pop gets before it sees the claim
                    caches.gate().shut();
                    caches.drain();
                    seat.top++;
                    return caches.family(0).take() != SlotStates.NONE;
                }))
                .isTrue();
    }

    private void takeTheOpenSeats() {
        for (int seat = 0; seat < Family.OPEN_SEATS; seat++) {
            assertThat(onThread(false, () -> isSeatedAfter(1))).isTrue();
        }
    }

    private boolean isSeatedAfter(int blocks) {
        Family family = caches.family(0);
        for (int block = 0; block < blocks; block++) {
            Cache seat = caches.seats().own(0);
            long handle = seat == null ? SlotStates.NONE : seat.pop();
            family.give(handle == SlotStates.NONE ? family.take() : handle);
        }
        return caches.seats().own(0) != null;
    }

    /** The thread lives on, and so keeps its seat. Its id picks a seat that nobody has. */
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
                .filter(thread -> caches.seats().seatOf(thread, 0) == null)
                .findFirst()
                .orElseThrow()
                .start();
        return result.join();
    }
}
