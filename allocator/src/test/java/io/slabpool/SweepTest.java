package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.assertFilled;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.housekeeper.Pace;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A sweep takes its time, and the pool is in use meanwhile. */
@NeedsNativeAccess
class SweepTest extends PoolTest {

    private static final long SIZE = 32L * 512 * Platform.pageSize(); // 32 calls of the most pages that one releases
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
            assertThat(taken).isLessThan(delay.dividedBy(Pace.SWEEPS_PER_DELAY));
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

    private void advanceToFirstRelease(Duration delay) {
        pool.setReleaseDelay(delay);
        repeat(SIZE / SLOT, this::allocate).forEach(pool::free);
        clock.advance(delay);
        for (int ticks = 0; os.releases.get() == 0; ticks++) {
            assertThat(TICK.multipliedBy(ticks)).isLessThan(delay);
            clock.advance(TICK);
        }
    }

    private long allocate() {
        return pool.allocate(SLOT);
    }
}
