package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A sweep takes its time, and the pool is in use meanwhile. */
class SweepTest extends PoolTest {

    private static final long SIZE = 64 * MIB;
    private static final long SLOT = 64 * KIB;
    private static final int SLOTS_PER_SLAB = 16;
    private static final Duration TICK = Duration.ofNanos(10_000);

    private final ScriptedBackEnd os = new ScriptedBackEnd();
    private final VariablePool pool = open(VariablePool.builder("io")
            .slabSize(SLOT * SLOTS_PER_SLAB)
            .maxSize(SIZE)
            .cacheSize(0)
            .backEnd(os)
            .unattended());
    private final ManualClock clock = new ManualClock(pool);

    @ParameterizedTest(name = "with a delay of {0} ms")
    @ValueSource(ints = {8, 400, 4000})
    void releasesComeOneAtATimeAndEndBeforeTheNextSweep(int millis) {
        Duration delay = Duration.ofMillis(millis);
        advanceToFirstRelease(delay);
        assertThat(os.releases).hasValue(1);

        Duration taken = Duration.ZERO;
        while (pool.stats().committedBytes() > 0) {
            int before = os.releases.get();
            clock.advance(TICK);
            taken = taken.plus(TICK);
            assertThat(os.releases.get() - before).isLessThanOrEqualTo(1);
            assertThat(taken).isLessThan(delay.dividedBy(Upkeep.SWEEPS_PER_DELAY));
        }
        assertThat(os.releases).hasValueGreaterThanOrEqualTo(32);
    }

    @Test
    void trimDoesNotWaitForTheReleasesThatAreDue() {
        advanceToFirstRelease(Duration.ofMillis(400));
        long left = pool.stats().committedBytes();

        assertThat(pool.trim()).isEqualTo(left).isGreaterThan(SIZE / 2);
        assertThat(pool.stats().committedBytes()).isZero();
    }

    @Test
    void pagesThatAreUsedAgainWhileDueAreKept() {
        advanceToFirstRelease(Duration.ofMillis(400));
        long released = pool.stats().releasedBytes();

        List<Long> handles = repeat(SIZE / SLOT, this::allocate);
        handles.forEach(handle -> pool.segment(handle).asSlice(0, 8).fill((byte) 7));
        clock.advance(Duration.ofSeconds(1));

        assertThat(pool.stats().releasedBytes()).isEqualTo(released);
        handles.forEach(handle -> assertFilled(pool.segment(handle).asSlice(0, 8), 7));
    }

    @Test
    void aSlabThatIsBeingSweptGivesNoSlotButStaysInTheStatistics() {
        List<Long> handles = repeat(2 * SLOTS_PER_SLAB, this::allocate);
        handles.subList(0, 4).forEach(pool::free); // the first slab is the fuller one
        handles.subList(SLOTS_PER_SLAB, SLOTS_PER_SLAB + 8).forEach(pool::free);

        List<Long> seen = whileTheFirstSlabIsSwept(() -> List.of(slabsOf(pool), slabOf(allocate())));

        assertThat(seen).containsExactly(2L, 1L);
        assertThat(slabOf(allocate())).as("afterwards").isZero();
    }

    @Test
    void aSlabThatEmptiesWhileItIsSweptIsClosedOnlyAfterwards() {
        List<Long> handles = repeat(5 * SLOTS_PER_SLAB, this::allocate);
        pool.free(handles.removeFirst());

        long lowestSlab = whileTheFirstSlabIsSwept(() -> {
            handles.reversed().forEach(pool::free); // by the first slab's turn, the class has all its spares
            return repeat(3 * SLOTS_PER_SLAB, this::allocate).stream()
                    .mapToLong(this::slabOf)
                    .min()
                    .orElseThrow();
        });

        assertThat(lowestSlab).as("of the new blocks").isPositive();
        pool.trim();
        assertThat(pool.stats().committedBytes()).isEqualTo(3 * MIB);
    }

    private void advanceToFirstRelease(Duration delay) {
        pool.setReleaseDelay(delay);
        repeat(SIZE / SLOT, this::allocate).forEach(pool::free);
        clock.advance(delay);
        for (int ticks = 0; os.releases.get() == 0; ticks++) {
            assertThat(TICK.multipliedBy(ticks)).isLessThan(delay);
            clock.advance(TICK);
        }
    }

    /** Trims, and has another thread do some work between the sweep's choice of pages and its vacating them. */
    private <T> T whileTheFirstSlabIsSwept(Callable<T> work) {
        CompletableFuture<T> result = new CompletableFuture<>();
        os.beforeNextAnswer = () -> {
            try {
                result.complete(Threads.start(false, work).join());
            } catch (Exception e) {
                result.completeExceptionally(e);
            }
        };
        pool.trim();
        assertThat(result).isDone();
        return result.join();
    }

    private long allocate() {
        return pool.allocate(SLOT);
    }

    private long slabOf(long handle) {
        return pool.offset(handle) / SLOT / SLOTS_PER_SLAB;
    }
}
