package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Pool.NONE;
import static io.slabpool.Threads.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.slabpool.Threads.Running;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only a pool of many sizes has to get right. */
class VariablePoolTest extends PoolTest {

    private static final long UNIT = 4 * KIB;

    private VariablePool poolOf(long maxSize) {
        return open(VariablePool.builder("io").maxSize(maxSize).unattended());
    }

    @Test
    void noSizeAbove64BytesWastesMoreThanAQuarter() {
        VariablePool pool = poolOf(256 * MIB);
        LongStream aroundEveryStep = LongStream.range(12, 28)
                .flatMap(log -> LongStream.range(8, 16).map(eighths -> eighths << (log - 3)))
                .flatMap(size -> LongStream.of(size - 1, size, size + 1));

        LongStream.concat(LongStream.rangeClosed(1, 4096), aroundEveryStep).forEach(size -> {
            long handle = pool.allocate(size);
            assertThat(pool.segment(handle).byteSize())
                    .isBetween(size, Math.max(64, size + size / 4))
                    .isEqualTo(pool.stats().usedBytes());
            pool.free(handle);
        });
    }

    @ParameterizedTest
    @ValueSource(longs = {16, 1000, 4097, 100_000, MIB, 4 * MIB + 17})
    void memoryMovesFromTheSmallestBlocksToOneOfTheFullSizeAndBack(long maxSize) {
        VariablePool pool = poolOf(maxSize);
        thin(pool, repeat(maxSize / 16, () -> pool.allocate(16)), 0);

        long whole = pool.allocate(maxSize);

        assertThat(pool.segment(whole).byteSize()).isEqualTo(maxSize);
        assertThat(pool.tryAllocate(1)).isEqualTo(NONE);
        pool.free(whole);
        repeat(maxSize / 16, () -> pool.allocate(16));
        assertThat(pool.stats().exhaustions()).isOne();
    }

    @ParameterizedTest
    @ValueSource(strings = {"012", "021", "102", "120", "201", "210"})
    void aFreedSpanMergesWithBothNeighboursAndSplitsAgain(String order) {
        VariablePool pool = poolOf(256 * MIB);
        List<Long> quarters = repeat(4, () -> pool.allocate(64 * MIB));

        order.chars().forEach(digit -> pool.free(quarters.get(digit - '0')));

        pool.free(pool.allocate(192 * MIB));
        repeat(6, () -> pool.allocate(32 * MIB));
        assertThat(pool.stats().largeBlocks()).isEqualTo(7);
        assertThat(pool.stats().usedBytes()).isEqualTo(256 * MIB);
    }

    @Test
    void aSmallHoleIsUsedBeforeALargeOneIsSplit() {
        VariablePool pool = poolOf(256 * MIB);
        long small = pool.allocate(8 * MIB);
        pool.allocate(8 * MIB);
        long large = pool.allocate(64 * MIB);
        pool.allocate(8 * MIB);
        long smallOffset = pool.offset(small);
        pool.free(small);
        pool.free(large);

        assertThat(pool.offset(pool.allocate(5 * MIB))).isEqualTo(smallOffset);
    }

    @ParameterizedTest
    @ValueSource(longs = {Long.MIN_VALUE, -1, 0, MIB + 1, Long.MAX_VALUE})
    void anImpossibleSizeIsRefusedAtOnceByEveryForm(long size) {
        VariablePool pool = poolOf(MIB);
        Duration forever = Duration.ofDays(1);
        long block = pool.allocate(1);
        List<ThrowingCallable> forms = new ArrayList<>(List.of(
                () -> pool.allocate(size),
                () -> pool.tryAllocate(size),
                () -> pool.allocate(size, forever),
                () -> pool.reallocate(block, size)));
        if (size != 0) {
            forms.addAll(List.of(
                    () -> pool.lease(size),
                    () -> pool.tryLease(size),
                    () -> pool.lease(size, forever),
                    () -> pool.movable(size)));
        }

        forms.forEach(form -> assertThatIllegalArgumentException()
                .isThrownBy(form)
                .withMessageContainingAll("'io'", size + " bytes", "1048576"));
        assertThat(pool.stats().exhaustions()).isZero();
    }

    @Test
    void aLargeBlockIsCheckedWipedAndNeverRelocated() {
        VariablePool pool = open(VariablePool.builder("io").maxSize(MIB).wipeOnFree(true));
        long first = pool.allocate(MIB);
        MemorySegment view = pool.segment(first).fill((byte) 7);
        assertThat(pool.relocate(first)).isEqualTo(first);

        pool.free(first);

        assertFilled(view, 0);
        pool.allocate(MIB);
        assertThatThrownBy(() -> pool.free(first)).isInstanceOf(InvalidHandleException.class);
    }

    @Test
    void aStaleHandleIsRejectedWhenItsMemoryHasGoneToAnotherSize() {
        VariablePool pool = poolOf(16 * UNIT);
        List<Long> stale = new ArrayList<>();

        for (long size : new long[] {16, 16 * UNIT, 256, UNIT, 16}) {
            List<Long> handles = repeat(16 * UNIT / size, () -> pool.allocate(size));
            assertThat(stale)
                    .allMatch(handle -> catchThrowable(() -> pool.free(handle)) instanceof InvalidHandleException);
            handles.forEach(pool::free);
            stale.addAll(handles.subList(0, Math.min(handles.size(), 300)));
        }
    }

    @Test
    void aLargeWaiterIsNotStarvedBySmallRequests() throws Exception {
        VariablePool pool = poolOf(MIB);
        List<Long> small = repeat(1000, () -> pool.allocate(100));
        Running<Long> large = Threads.start(false, () -> pool.allocate(MIB, Threads.PATIENCE));
        eventually(() -> assertThat(pool.stats().pending()).isOne());

        for (long handle : small) {
            assertThat(pool.tryAllocate(100)).isEqualTo(NONE);
            pool.free(handle);
        }

        assertThat(pool.segment(large.join()).byteSize()).isEqualTo(MIB);
    }

    @Test
    void whenALargeWaiterGivesUpThoseBehindItAreServed() throws Exception {
        VariablePool pool = poolOf(MIB);
        pool.allocate(1);
        Running<Long> large = Threads.start(false, () -> pool.allocate(MIB, Duration.ofDays(1)));
        eventually(() -> assertThat(pool.stats().pending()).isOne());
        Running<Long> small = Threads.start(true, () -> pool.allocate(100, Duration.ofDays(1)));
        eventually(() -> assertThat(pool.stats().pending()).isEqualTo(2));

        large.thread().interrupt();

        assertThatThrownBy(large::join).isInstanceOf(InterruptedException.class);
        assertThat(small.join()).isNotEqualTo(NONE);
    }

    @Test
    void statisticsListTheSizeClassesInUse() {
        VariablePool pool = poolOf(256 * MIB);
        repeat(3, () -> pool.allocate(1000));
        repeat(5, () -> pool.allocate(10));
        pool.allocate(100 * MIB);

        assertThat(pool.stats().sizeClasses().stream().map(each -> each.liveBlocks() + " of " + each.slotSize()))
                .containsExactly("5 of 16", "3 of 1024");
        assertThat(pool.stats().largeBlocks()).isOne();
    }

    @Test
    void aPoolTooSmallForAnySizeClassStillTakesAnEmptyLeaseAndRejectsABadHandle() {
        VariablePool tiny = open(VariablePool.builder("tiny").maxSize(8));

        tiny.lease(0).close();

        assertThatThrownBy(() -> tiny.free(12_345)).isInstanceOf(InvalidHandleException.class);
    }
}
