package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Threads.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.slabpool.Threads.Running;
import io.slabpool.os.BackEnd;
import io.slabpool.os.RefusedException;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An operating system that refuses, or takes its time. */
@NeedsNativeAccess
class OperatingSystemTest extends PoolTest {

    private final ScriptedBackEnd os = new ScriptedBackEnd();

    private FixedPool.Builder builder() {
        return FixedPool.builder("orders", 4096).maxSize(8 * MIB).backEnd(os).unattended();
    }

    private FixedPool poolAfterABurst() {
        FixedPool pool = open(builder());
        thin(pool, repeat(2048, pool::allocate), 0);
        return pool;
    }

    @ParameterizedTest(name = "after {0} succeeded")
    @ValueSource(ints = {0, 1, 2})
    void aRefusedReservationNamesThePoolTheSizeAndTheCause(int granted) {
        os.reservationsLeft = granted;

        assertThatIllegalStateException()
                .isThrownBy(builder()::build)
                .withMessageContainingAll("'orders'", "8388608 bytes", "no address space left");
    }

    @Test
    void aRealRefusalCarriesTheSystemsReason() {
        assertThatThrownBy(() -> BackEnd.best().reserve(1L << 62, 1 << 16))
                .isInstanceOf(RefusedException.class)
                .hasMessageFindingMatch("^(mmap .*errno 12|VirtualAlloc .*with error [1-9])");
    }

    @Test
    void aRefusedTrimKeepsTheAccountsExactAndThePoolWhole() {
        FixedPool pool = poolAfterABurst();
        os.refusesRelease = true;

        assertThatIllegalStateException()
                .isThrownBy(pool::trim)
                .withMessageContainingAll("'orders'", "the pages are locked");

        Invariants.check(pool);
        assertThat(pool.stats().committedBytes()).isEqualTo(8 * MIB);
        assertThat(pool.stats().releasedBytes()).isZero();
        assertThat(pool.stats().slabsReleased()).isZero();
        repeat(2048, pool::allocate).forEach(pool::free);
        os.refusesRelease = false;
        assertThat(pool.trim()).isEqualTo(8 * MIB);
    }

    @Test
    void aRefusedReleaseRevivesNoHandle() {
        FixedPool pool = open(builder());
        os.refusesRelease = true;
        List<Long> handles = new ArrayList<>();

        for (int round = 0; round < 5; round++) {
            handles.add(pool.allocate());
            pool.free(handles.getLast());
            assertThatIllegalStateException().isThrownBy(pool::trim);
        }

        assertThat(handles).doesNotHaveDuplicates();
    }

    @Test
    void theHousekeeperLogsARefusalOnceAndKeepsTrying() {
        FixedPool pool = poolAfterABurst();
        ManualClock clock = new ManualClock(pool);
        os.refusesRelease = true;

        clock.advance(DELAY.multipliedBy(10));
        os.refusesRelease = false;
        clock.advance(DELAY);

        assertThat(warnings.containing("the pages are locked")).hasSize(1);
        assertThat(pool.stats().releasedBytes()).isEqualTo(8 * MIB);
    }

    @Test
    void closeLogsARefusalRatherThanThrowing() {
        FixedPool pool = poolAfterABurst();
        os.refusesRelease = true;

        pool.close();

        assertThat(warnings.containing("the pages are locked")).hasSize(1);
    }

    @Test
    void neighbouringSlabsAreReleasedInFewCalls() {
        FixedPool pool = poolAfterABurst();

        pool.trim();

        assertThat(pool.stats().slabsReleased()).isEqualTo(32);
        assertThat(os.releases).hasValueBetween(1, 5); // 2 MiB at a time, and the side table
    }

    @Test
    void aSlowReleaseHoldsUpNobodyWhoNeedsOtherPages() throws Exception {
        FixedPool pool = open(builder());
        List<Long> handles = repeat(64, pool::allocate);
        handles.subList(32, 64).forEach(pool::free);
        AtomicInteger cycles = new AtomicInteger();
        os.duringRelease = () -> assertThat(catchThrowable(() -> Threads.start(false, () -> {
                            pool.free(handles.get(cycles.getAndIncrement()));
                            pool.free(pool.allocate());
                            return pool.stats();
                        })
                        .join()))
                .isNull();

        pool.trim();

        os.duringRelease = () -> {};
        assertThat(cycles).hasPositiveValue();
    }

    @Test
    void aBlockAllocatedOnPagesThatAreBeingReleasedIsNotZeroed() throws Exception {
        FixedPool pool = open(builder().maxSize(4096));
        pool.free(pool.allocate());
        List<Running<MemorySegment>> racers = new ArrayList<>();
        os.duringRelease = () -> {
            os.duringRelease = () -> {};
            racers.add(Threads.start(false, () -> pool.segment(pool.allocate()).fill((byte) 7)));
            eventually(() -> assertThat(racers.getFirst().thread().getState()).isNotEqualTo(Thread.State.RUNNABLE));
        };

        pool.trim();

        assertFilled(racers.getFirst().join(), 7);
    }

    @Test
    void aMaxSizeThatEndsWithinAPageIsKeptToTheByte() {
        long maxSize = os.pageSize() + 100L;
        VariablePool pool = open(VariablePool.builder("odd").maxSize(maxSize));
        long first = pool.allocate(os.pageSize());
        List<Long> rest = repeat(100 / 16, () -> pool.allocate(16));

        assertThat(pool.tryAllocate(16)).isEqualTo(Pool.NONE);
        assertThat(pool.stats().committedBytes()).isEqualTo(maxSize);
        pool.free(first);
        rest.forEach(pool::free);
        assertThat(pool.trim()).isEqualTo(maxSize);
        assertThat(pool.stats().committedBytes()).isZero();
    }
}
