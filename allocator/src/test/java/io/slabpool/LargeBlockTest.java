package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Pool.NONE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.slabpool.Threads.Running;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Blocks that grow and shrink, and where large ones are put. */
class LargeBlockTest extends PoolTest {

    /** A buffer that counts the bytes which growing it has copied. */
    private static final class Growing {
        final VariablePool pool;
        long handle;
        long size;
        long copied;

        Growing(VariablePool pool, long size) {
            this.pool = pool;
            this.size = size;
            this.handle = pool.allocate(size);
            pool.segment(handle).set(JAVA_LONG, 0, 42);
        }

        void growTo(long newSize) {
            long offset = pool.offset(handle);
            handle = pool.reallocate(handle, newSize);
            copied += pool.offset(handle) == offset ? 0 : size;
            size = newSize;
            assertThat(pool.segment(handle).get(JAVA_LONG, 0)).isEqualTo(42);
        }
    }

    private VariablePool poolOf(long maxSize) {
        return open(VariablePool.builder("io").maxSize(maxSize).unattended());
    }

    @ParameterizedTest(name = "with other blocks between the steps: {0}")
    @ValueSource(booleans = {false, true})
    void aBufferThatGrowsInStepsReachesNearlyTheWholePoolWithLittleCopying(boolean crowded) {
        assumeTrue(!crowded || Platform.sparesAddresses(), "a block must have addresses to move to");
        VariablePool pool = poolOf(256 * MIB);
        Growing buffer = new Growing(pool, 4 * MIB);

        while (buffer.size < 244 * MIB) {
            if (crowded) {
                pool.allocate(128 * KIB);
            }
            buffer.growTo(buffer.size + 4 * MIB);
        }

        assertThat(buffer.copied).isLessThanOrEqualTo(buffer.size);
    }

    @Test
    void twoBuffersThatGrowWheneverTheyAreFullCopyLessThanTwiceTheirSize() {
        VariablePool pool = poolOf(256 * MIB);
        List<Growing> buffers = List.of(new Growing(pool, 16), new Growing(pool, 16));

        while (buffers.getFirst().size < 64 * MIB) {
            buffers.forEach(buffer -> buffer.growTo(pool.segment(buffer.handle).byteSize() + 1));
        }

        assertThat(buffers).allMatch(buffer -> buffer.copied < 2 * buffer.size);
    }

    @ParameterizedTest(name = "by {0} bytes")
    @ValueSource(longs = {1, 100_000, 10 * MIB})
    @EnabledOnOs(value = OS.LINUX, disabledReason = "It asks the kernel what is resident")
    @NeedsSpareAddresses
    void aBlockWithANeighbourGrowsThoughTwoCopiesWouldNotFit(long more) {
        ScriptedBackEnd os = new ScriptedBackEnd();
        VariablePool pool =
                open(VariablePool.builder("io").maxSize(16 * MIB + more).backEnd(os));
        long block = pool.allocate(15 * MIB);
        pool.segment(pool.allocate(MIB - 4096)).fill((byte) 1);
        pool.segment(block).fill((byte) 7);
        AtomicLong peak = new AtomicLong();
        MemorySegment used = pool.memory().asSlice(0, 64 * MIB);
        os.duringRelease = () -> peak.accumulateAndGet(Residency.bytesOf(used), Math::max);

        long grown = pool.reallocate(block, 15 * MIB + more);

        assertFilled(pool.segment(grown).asSlice(0, 15 * MIB), 7);
        assertThat(peak.get()).isBetween(15 * MIB, 16 * MIB + more + os.pageSize() - 1);
        assertThatThrownBy(() -> pool.free(block)).isInstanceOf(InvalidHandleException.class);
    }

    @ParameterizedTest(name = "{0} to {1}")
    @CsvSource({"100, 200", "100, 5000000", "2000000, 2000001", "2000000, 5000000"})
    void aBlockThatCannotGrowIsUntouched(long from, long to) {
        VariablePool pool = poolOf(8 * MIB);
        long block = pool.allocate(from);
        MemorySegment view = pool.segment(block).fill((byte) 7);
        while (pool.tryAllocate(4096) != NONE) {}
        long wanted = Math.max(to, view.byteSize() + 1);

        assertThatThrownBy(() -> pool.reallocate(block, wanted))
                .isInstanceOf(PoolExhaustedException.class)
                .hasMessageContaining("no room for " + wanted);

        assertThat(pool.segment(block)).isEqualTo(view);
        assertFilled(view, 7);
    }

    @Test
    void shrinkingInAFullPoolNeverFailsAndServesAWaiter() throws Exception {
        VariablePool pool = open(VariablePool.builder("io").maxSize(8 * MIB).wipeOnFree(true));
        long small = pool.allocate(4096);
        long large = pool.allocate(8 * MIB - 4096);
        pool.segment(large).fill((byte) 7);
        assertThat(pool.reallocate(small, 16)).isEqualTo(small);
        Running<Long> waiter = Threads.start(false, () -> pool.allocate(5 * MIB, Threads.PATIENCE));
        Threads.eventually(() -> assertThat(pool.stats().pending()).isOne());

        assertThat(pool.reallocate(large, 2 * MIB)).isEqualTo(large);

        assertFilled(pool.segment(waiter.join()), 0);
        assertFilled(pool.segment(large), 7);
        assertThat(pool.stats().usedBytes()).isEqualTo(7 * MIB + 4096);
    }

    @Test
    void aSizeInTheSameClassKeepsTheHandleAndABadHandleChangesNothing() {
        VariablePool pool = poolOf(MIB);
        long block = pool.allocate(100);
        assertThat(pool.reallocate(block, 112)).isEqualTo(block);

        long moved = pool.reallocate(block, 113);

        assertThatThrownBy(() -> pool.reallocate(block, 500)).isInstanceOf(InvalidHandleException.class);
        assertThat(pool.segment(moved).byteSize()).isEqualTo(128);
        assertThat(pool.stats().liveBlocks()).isOne();
    }

    @Test
    @NeedsSpareAddresses
    void guardedViewsOutlastAReallocationThatChangesNothingOrFails() {
        VariablePool pool = open(VariablePool.builder("io").maxSize(MIB).guardViews(true));
        long block = pool.allocate(600_000);
        pool.allocate(100_000);
        MemorySegment view = pool.segment(block).fill((byte) 7);

        assertThat(pool.reallocate(block, 599_999)).isEqualTo(block);
        assertThatThrownBy(() -> pool.reallocate(block, MIB)).isInstanceOf(PoolExhaustedException.class);
        assertFilled(view, 7);

        pool.reallocate(block, 900_000);
        assertThatThrownBy(() -> view.get(JAVA_LONG, 0)).isInstanceOf(IllegalStateException.class);
    }

    @Test
    @NeedsSpareAddresses
    void headroomGivesWayWhenAddressesRunOut() {
        ScriptedBackEnd os = new ScriptedBackEnd();
        os.largestReservation = 128 * MIB;
        VariablePool pool = open(VariablePool.builder("io").maxSize(64 * MIB).backEnd(os));

        repeat(32, () -> pool.reallocate(pool.allocate(16), 1900 * KIB));

        assertThat(pool.memory().byteSize()).isEqualTo(128 * MIB);
        assertThat(pool.stats().exhaustions()).isZero();
    }

    @ParameterizedTest(name = "holes of up to {0} MiB")
    @ValueSource(ints = {2, 8, 16})
    @NeedsNativeAccess
    void residentSpansAreReusedBeforeReleasedOnes(int largestHole) {
        VariablePool pool = poolOf(4096 * MIB);
        List<Long> burst = repeat(400, () -> pool.allocate(random.nextLong(MIB + 1, largestHole * MIB)));
        for (int index = 0; index < burst.size(); index += 2) {
            pool.free(burst.get(index));
        }
        ManualClock clock = new ManualClock(pool);
        clock.advance(DELAY.multipliedBy(2));
        List<Long> buffers = repeat(4, () -> pool.allocate(MIB));
        PoolStats before = pool.stats();

        long written = 0;
        for (int turn = 0; turn < 500; turn++) {
            long size = random.nextLong(MIB, 8 * MIB);
            pool.free(buffers.get(turn % 4));
            buffers.set(turn % 4, pool.allocate(size));
            written += size;
            clock.advance(Duration.ofMillis(200));
        }

        PoolStats after = pool.stats();
        long faulted =
                after.committedBytes() + after.releasedBytes() - before.committedBytes() - before.releasedBytes();
        assertThat(faulted).isLessThan(written / 10);
    }
}
