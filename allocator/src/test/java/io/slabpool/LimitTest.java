package io.slabpool;

import static io.slabpool.Bytes.GIB;
import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Pool.NONE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.sun.management.ThreadMXBean;
import io.slabpool.Threads.Running;
import io.slabpool.core.Engine;
import io.slabpool.limit.Admissions;
import io.slabpool.os.ArenaBackEnd;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The limit counts memory, and refusing costs next to nothing. */
class LimitTest extends PoolTest {

    private VariablePool poolOf(long maxSize) {
        return open(VariablePool.builder("io").maxSize(maxSize).unattended());
    }

    private static List<Long> fill(VariablePool pool, long size) {
        List<Long> handles = new ArrayList<>();
        for (long handle = pool.tryAllocate(size); handle != NONE; handle = pool.tryAllocate(size)) {
            pool.segment(handle).fill((byte) 7);
            handles.add(handle);
        }
        return handles;
    }

    @ParameterizedTest(name = "{0} bytes, then {1}")
    @CsvSource({"300, 2000", "1000, 64", "5000, 100000", "300, 3000000"})
    @EnabledOnOs(value = OS.LINUX, disabledReason = "It asks the kernel what is resident")
    @NeedsSpareAddresses
    void scatteredSurvivorsLeaveMostOfThePoolToOtherSizes(long first, long second) {
        VariablePool pool = poolOf(32 * MIB);
        List<Long> handles = fill(pool, first);
        List<Long> survivors = thin(
                pool, handles, handles.size() / (Platform.pageSize() / 40)); // so that they keep as many bytes of pages

        assertThat(fill(pool, second).size() * second).isGreaterThan(32 * MIB * 8 / 10 - second);
        assertThat(Residency.bytesOf(pool.memory())).isLessThanOrEqualTo(32 * MIB);
        survivors.forEach(handle -> Bytes.assertFilled(pool.segment(handle), 7));
    }

    @Test
    @NeedsSpareAddresses
    void aVacancyOnAPageInUseIsFoundThoughAFullerSlabHasOnlyReleasedOnes() {
        long page = Platform.pageSize();
        VariablePool pool = open(VariablePool.builder("io")
                .maxSize(256 * page)
                .slabSize(16 * page)
                .unattended());
        List<Long> handles = fill(pool, page / 4);
        handles.subList(0, 4).forEach(pool::free); // a whole page of the first slab
        for (int index = 64; index < 128; index += 2) { // half of each page of the second
            pool.free(handles.get(index));
        }
        pool.allocate(page);

        assertThat(fill(pool, page / 4)).hasSize(32);
    }

    @Test
    @NeedsSpareAddresses
    void oneSmallBlockInTheMiddleDoesNotKeepALargeRequestWaiting() throws Exception {
        VariablePool pool = poolOf(256 * MIB);
        long half = pool.allocate(128 * MIB);
        pool.allocate(64);
        pool.free(half);

        pool.allocate(130 * MIB, Duration.ofDays(1));

        assertThat(pool.stats().waits()).isZero();
    }

    @Test
    void anExhaustionThatSurvivorsCauseSaysSoAndWhatToDo() {
        VariablePool pool = poolOf(4 * MIB);
        List<Long> handles = fill(pool, 64);
        assertThatThrownBy(() -> pool.allocate(5000)).message().doesNotContain("survivors");

        thin(pool, handles, handles.size() / 4);

        assertThatThrownBy(() -> pool.allocate(5000))
                .isInstanceOf(PoolExhaustedException.class)
                .hasMessageContainingAll("1048576 bytes are in use", "survivors keep pages", "movable", "relocate");
    }

    @Test
    void whereAddressesRunOutFirstTheMessageSaysThat() {
        VariablePool pool = open(VariablePool.builder("io")
                .maxSize(4 * MIB)
                .backEnd(new ArenaBackEnd("the test asks for it", "ask for mmap")));
        long half = pool.allocate(2 * MIB);
        pool.allocate(64);
        pool.free(half);

        assertThatThrownBy(() -> pool.allocate(3 * MIB)).hasMessageContaining("no run of free addresses");
    }

    @ParameterizedTest
    @ValueSource(longs = {MIB, 256 * MIB, GIB, 2 * GIB - 100_000, Integer.MAX_VALUE - 8})
    @NeedsNativeAccess
    void memoryFitsAByteBufferWheneverMaxSizeDoes(long maxSize) {
        assertThat((long) poolOf(maxSize).memory().asByteBuffer().capacity()).isGreaterThanOrEqualTo(maxSize);
    }

    @Test
    void aPoolThatIsRefusedTheLargerRangeWorksWithLess() {
        ScriptedBackEnd os = new ScriptedBackEnd();
        os.largestReservation = 12 * MIB;
        VariablePool pool = open(VariablePool.builder("io").maxSize(8 * MIB).backEnd(os));

        assertThat(pool.memory().byteSize()).isEqualTo(8 * MIB);
        assertThat(fill(pool, 4096)).hasSize(2048);
    }

    @ParameterizedTest
    @ValueSource(longs = {1_000_000, MIB, 200_000})
    @NeedsNativeAccess
    void blocksOfManySizesShareALargePage(long maxSize) {
        VariablePool pool = open(VariablePool.builder("io").maxSize(maxSize).backEnd(new ScriptedBackEnd(1 << 16)));

        List<Long> handles = LongStream.iterate(16, size -> size + Math.max(16, size / 4))
                .limit(20)
                .mapToObj(pool::allocate)
                .toList();

        assertThat(pool.stats().sizeClasses()).hasSizeGreaterThanOrEqualTo(16);
        handles.forEach(pool::free);
        pool.trim();
        assertThat(pool.stats().committedBytes()).isZero();
    }

    @Test
    void anEmptyPoolServesItsWholeSizeThoughItsWarmSpanStartsWithinAPage() {
        VariablePool pool = open(VariablePool.builder("io").maxSize(2 * MIB).backEnd(new ScriptedBackEnd(1 << 14)));
        List<Long> handles = List.of(pool.allocate(20_480), pool.allocate(20_480), pool.allocate(100_000));
        for (long handle : handles) {
            pool.trim();
            pool.free(handle);
        }

        assertThat(pool.tryAllocate(2 * MIB)).isNotEqualTo(NONE);
    }

    @Test
    void aFullPoolThatNothingHasChangedRefusesWithNoLockAndNoGarbage() throws Exception {
        VariablePool pool = poolOf(4 * MIB);
        CountDownLatch cached = new CountDownLatch(50);
        CountDownLatch done = new CountDownLatch(1);
        List<Running<Boolean>> parked = Stream.generate(() -> Threads.start(false, () -> {
                    for (long size = 16; size < 2000; size *= 2) {
                        long each = size;
                        repeat(40, () -> pool.allocate(each)).forEach(pool::free);
                    }
                    cached.countDown();
                    done.await();
                    return true;
                }))
                .limit(50)
                .toList();
        cached.await();
        List<Long> handles = fill(pool, 4096);
        fill(pool, 16); // a large page may have a unit left
        long[] sizes = {16, 4096, 70_000, 3 * MIB};
        LongStream.of(sizes).forEach(size -> assertThat(pool.tryAllocate(size)).isEqualTo(NONE));
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();

        long garbage = Admissions.whileLocked(
                ((Engine) pool).admission,
                () -> Threads.start(false, () -> {
                            long before = threads.getCurrentThreadAllocatedBytes();
                            for (int turn = 0; turn < 100_000; turn++) {
                                pool.tryAllocate(sizes[turn & 3]);
                            }
                            return threads.getCurrentThreadAllocatedBytes() - before;
                        })
                        .join());

        assertThat(garbage).isLessThan(100_000);
        assertThat(handles).hasSizeBetween(1024 - (int) (Platform.slackOfLargePages() / 4096), 1024);
        assertThat(pool.stats().exhaustions()).isEqualTo(100_006);
        pool.free(handles.getFirst());
        assertThat(pool.tryAllocate(16)).isNotEqualTo(NONE);
        done.countDown();
        for (Running<Boolean> thread : parked) {
            thread.join();
        }
    }

    @Test
    void aRefusedLargeRequestDoesNotSpeakForSmallerOnes() {
        VariablePool pool = poolOf(64 * MIB);
        pool.allocate(40 * MIB);

        assertThat(pool.tryAllocate(30 * MIB)).isEqualTo(NONE);
        assertThat(pool.tryAllocate(20 * MIB)).isNotEqualTo(NONE);
        assertThat(pool.tryAllocate(20 * MIB)).isEqualTo(NONE);
        assertThat(pool.tryAllocate(64)).isNotEqualTo(NONE);
    }

    @Test
    void aHopelessRequestReleasesNothing() {
        VariablePool pool = poolOf(64 * MIB);
        pool.allocate(40 * MIB);
        pool.free(pool.allocate(20 * MIB));

        assertThat(pool.tryAllocate(30 * MIB)).isEqualTo(NONE);
        assertThat(pool.stats().releasedBytes()).isZero();
    }

    @Test
    void aBusyThreadKeepsItsCacheAtTheLimit() {
        FixedPool pool = open(FixedPool.builder("full", 64).maxSize(MIB).unattended());
        List<Long> handles = repeat(MIB / 64, pool::allocate);
        long misses = pool.stats().cacheMisses();

        for (int round = 0; round < 1000; round++) {
            assertThat(pool.tryAllocate()).isEqualTo(NONE);
            handles.subList(0, 50).forEach(pool::free);
            handles.subList(0, 50).replaceAll(_ -> pool.allocate());
        }

        assertThat(pool.stats().cacheMisses() - misses).isLessThan(10);
    }

    @ParameterizedTest(name = "{0} bytes")
    @ValueSource(longs = {4 * KIB, 32 * KIB, 256 * KIB})
    @NeedsSpareAddresses
    void slabsAndSideTablesFollowScatteredSurvivorsOfAPageOrMore(long size) {
        assumeTrue(size >= Platform.pageSize(), "a block fills a page");
        VariablePool pool = poolOf(512 * MIB);
        List<Long> handles = repeat(512 * MIB / size, () -> pool.allocate(size));
        thin(pool, handles, handles.size() / 20);

        new ManualClock(pool).advance(DELAY.multipliedBy(2));

        PoolStats stats = pool.stats();
        assertThat(stats.committedBytes() + stats.sideTableBytes())
                .isLessThan(stats.usedBytes() * 102 / 100 + 16L * (Platform.pageSize() - 4096));
        assertThat(stats.memoryWaste()).isZero();
    }

    @Test
    void wasteIsTheShareOfCommittedMemoryThatHoldsNoBlock() {
        VariablePool pool = poolOf(4 * MIB);
        List<Long> handles = fill(pool, 64);

        thin(pool, handles, handles.size() / 4);

        assertThat(pool.stats().memoryWaste()).isEqualTo(0.75);
    }
}
