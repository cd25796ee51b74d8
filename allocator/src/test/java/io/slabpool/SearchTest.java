package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Pool.NONE;
import static io.slabpool.Threads.PATIENCE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slabpool.limit.Admissions;
import java.lang.foreign.Arena;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A search for room does what it needs to, and holds up no free. */
class SearchTest extends PoolTest {

    private final DefaultVariablePool pool = (DefaultVariablePool)
            open(VariablePool.builder("full").maxSize(64 * MIB).unattended());

    @Test
    void itMovesAboutAsMuchAsItNeeds() {
        List<Movable> blocks =
                Stream.generate(() -> pool.movable(256)).limit(64 * MIB / 256).toList();
        blocks.stream().filter(_ -> random.nextBoolean()).forEach(Movable::close);

        assertThat(pool.tryAllocate(2 * MIB)).isNotEqualTo(NONE);

        assertThat(pool.stats().compactedBytes()).isBetween(MIB / 2, 2 * MIB);
    }

    @Test
    void aFreeDoesNotWaitForItAndItsFailureDoesNotOutlastThatFree() {
        long half = pool.allocate(32 * MIB);
        pool.allocate(32 * MIB);

        pool.admission.take(
                lastResort -> {
                    if (lastResort) {
                        freeOnAnotherThread(half);
                    }
                    return NONE;
                },
                1);

        assertThat(pool.limitState.isOpen()).isTrue();
    }

    @Test
    void aFreeThatFindsItUnderWayStillServesAWaiter() throws Exception {
        long all = pool.allocate(64 * MIB);
        Admissions.neverRecheck(pool.admission);
        var waiter = Threads.start(false, () -> pool.allocate(MIB, PATIENCE));
        Threads.eventually(() -> assertThat(pool.stats().pending()).isOne());

        Admissions.whileLockedWithoutServing(pool.admission, () -> freeOnAnotherThread(all));

        pool.free(waiter.join());
    }

    @RepeatedTest(20)
    void roomForAWaiterAndMoreIsNotRefusedWhileThatWaiterWakes() throws Exception {
        long all = pool.allocate(64 * MIB);
        var waiter = Threads.start(false, () -> pool.allocate(MIB, PATIENCE));
        Threads.eventually(() -> assertThat(pool.stats().pending()).isOne());

        Admissions.whileLockedWithoutServing(pool.admission, () -> pool.free(all));

        assertThat(pool.tryAllocate(MIB)).isNotEqualTo(NONE);
        pool.free(waiter.join());
    }

    @ParameterizedTest
    @ValueSource(ints = {32, 64, 4096})
    @NeedsNativeAccess
    void alignedSegmentsFillAnArenasPool(int alignment) {
        int[] segments = {0};
        try (Arena arena = pool.arena()) {
            assertThatThrownBy(() -> {
                        while (arena.allocate(64 * KIB, alignment).address() % alignment == 0) {
                            segments[0]++;
                        }
                    })
                    .isInstanceOf(PoolExhaustedException.class);
        }

        assertThat(segments[0]).isEqualTo(1024);
    }

    private void freeOnAnotherThread(long handle) {
        try {
            Threads.inParallel(false, 1, _ -> pool.free(handle));
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }
}
