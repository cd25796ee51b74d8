package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.eventually;
import static io.slabpool.Threads.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Changing the limit of a running pool. */
class MaxSizeTest extends StoreFixture {

    private static List<Long> fill(FixedPool pool) {
        return new ArrayList<>(Stream.generate(pool::tryAllocate)
                .takeWhile(handle -> handle != Pool.NONE)
                .toList());
    }

    @ParameterizedTest
    @ValueSource(ints = {16, 1000, 70_000})
    @NeedsSpareAddresses
    void loweringEvictsCompactsAndReleasesBeforeItReturns(int valueSize) {
        VariablePool pool = poolOf(32 * MIB);
        Store store = storeIn(pool).build();
        long keys = 40 * MIB / (valueSize + 40);
        for (long key = 0; key < keys; key++) {
            store.put(key(key), value(key, valueSize));
        }

        pool.setMaxSize(8 * MIB);

        assertThat(pool.stats().maxBytes()).isEqualTo(8 * MIB);
        assertThat(pool.stats().committedBytes()).isBetween(6 * MIB, 8 * MIB);
        assertThat(pool.stats().peakBytes()).isBetween(28 * MIB, 32 * MIB);
        store.keys().forEach(key -> assertValueOf(ByteBuffer.wrap(key).getLong(), store.peek(key)));
        pool.lease(1000).close();

        pool.setMaxSize(64 * MIB);
        write(store, 80 * MIB, 2000);
        assertThat(store.stats().usedBytes()).isGreaterThan(54 * MIB);
        assertThat(pool.stats().exhaustions()).isZero();
    }

    @Test
    @NeedsNativeAccess
    void heldBlocksStayValidAndNothingIsGrantedUntilThereIsRoom() {
        FixedPool pool = open(FixedPool.builder("orders", 64).maxSize(MIB).unattended());
        List<Long> handles = fill(pool);
        handles.forEach(handle -> pool.segment(handle).fill((byte) 7));
        int fitting = (int) (256 * KIB / 64);

        pool.setMaxSize(256 * KIB);

        assertThat(pool.stats().committedBytes()).isEqualTo(MIB);
        handles = thin(pool, handles, fitting);
        assertThat(pool.tryAllocate()).isEqualTo(Pool.NONE);
        assertThatThrownBy(pool::lease)
                .isInstanceOf(PoolExhaustedException.class)
                .hasMessageContaining("262144");

        handles = thin(pool, handles, fitting - 10);
        handles.forEach(handle -> Bytes.assertFilled(pool.segment(handle), 7));
        handles.addAll(fill(pool));
        assertThat(handles).hasSize(fitting);

        handles.forEach(pool::free);
        new ManualClock(pool).advance(Duration.ofSeconds(2));
        assertThat(pool.stats().committedBytes()).isLessThanOrEqualTo(256 * KIB);
        assertThat(fill(pool)).hasSize(fitting);
    }

    @ParameterizedTest
    @CsvSource({"64, 640000", "4096, 268435456", "100, 1000000", "5000, 5000000"})
    @NeedsSpareAddresses
    void aFixedPoolCanBeDoubledAndItsOldViewReachesTheNewBlocks(long slotSize, long maxSize) {
        FixedPool pool =
                open(FixedPool.builder("orders", slotSize).maxSize(maxSize).unattended());
        var memory = pool.memory();
        List<Long> before = fill(pool);
        assertThat(before).allMatch(handle -> pool.offset(handle) + slotSize <= maxSize);

        pool.setMaxSize(2 * maxSize);

        List<Long> more = fill(pool);
        assertThat(more.size()).isCloseTo(before.size(), withinPercentage(5));
        assertThat(more).allMatch(handle -> pool.offset(handle) + slotSize <= memory.byteSize());
    }

    @Test
    void aBadSizeNamesTheLargestPossibleAndChangesNothing() {
        FixedPool pool = open(FixedPool.builder("orders", 64).maxSize(MIB));
        long largest = pool.memory().byteSize();

        for (long bad : new long[] {Long.MIN_VALUE, 0, 63, largest + 1, Long.MAX_VALUE}) {
            assertThatThrownBy(() -> pool.setMaxSize(bad))
                    .isInstanceOf(InvalidSettingException.class)
                    .hasMessageContainingAll("max-size " + bad, "to " + largest + " bytes");
        }
        assertThat(pool.maxSize()).isEqualTo(MIB);
        pool.setMaxSize(largest);
        pool.close();
        assertThatThrownBy(() -> pool.setMaxSize(MIB)).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void aSizeThatOnceFittedIsRefusedAndNoMistake() throws InterruptedException {
        VariablePool pool = poolOf(16 * MIB);
        long large = pool.allocate(8 * MIB);
        pool.segment(large).fill((byte) 3);

        pool.setMaxSize(MIB);

        long smaller = pool.reallocate(large, 4 * MIB);
        assertThat(pool.segment(smaller).byteSize()).isEqualTo(4 * MIB);
        Bytes.assertFilled(pool.segment(smaller), 3);
        pool.free(smaller);
        assertThat(pool.tryLease(2 * MIB)).isNull();
        assertThatThrownBy(() -> pool.lease(2 * MIB, Duration.ofDays(1))).isInstanceOf(PoolExhaustedException.class);
        assertThatThrownBy(() -> pool.lease(17 * MIB)).isInstanceOf(IllegalArgumentException.class);
        pool.lease(MIB, Duration.ofDays(1)).close();
    }

    @Test
    @NeedsSpareAddresses
    void aWaiterIsServedByARaiseAndSentAwayIfItCanNeverFit() throws Exception {
        VariablePool pool = poolOf(4 * MIB);
        Lease held = pool.lease(3 * MIB);
        var served = Threads.start(true, () -> pool.lease(2 * MIB, Duration.ofDays(1)));
        eventually(() -> assertThat(pool.stats().pending()).isOne());
        pool.setMaxSize(5 * MIB);
        Lease second = served.join();

        var hopeless = Threads.start(false, () -> pool.lease(2 * MIB, Duration.ofDays(1)));
        eventually(() -> assertThat(pool.stats().pending()).isOne());
        pool.setMaxSize(MIB);

        assertThatThrownBy(hopeless::join).isInstanceOf(PoolExhaustedException.class);
        held.close();
        second.close();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6})
    void anAgedPoolGrantsNothingBeyondTheLimitInForce(int seed) {
        Random choices = new Random(seed);
        VariablePool pool = poolOf((1 + choices.nextInt(8)) * MIB + choices.nextInt(2) * 777L);
        Store store = storeIn(pool).build();
        ManualClock clock = new ManualClock(pool);
        List<Long> handles = new ArrayList<>();
        List<Movable> movables = new ArrayList<>();
        for (int step = 0; step < 5000; step++) {
            int size = 1 << choices.nextInt(20);
            size = 1 + choices.nextInt(size);
            long before = pool.stats().usedBytes();
            int choice = choices.nextInt(400);
            try {
                if (choice < 100) {
                    handles.add(pool.allocate(size));
                    pool.segment(handles.getLast()).fill((byte) Long.hashCode(handles.getLast()));
                } else if (choice < 150) {
                    movables.add(pool.movable(value(size, size)));
                } else if (choice < 250 && !handles.isEmpty()) {
                    long handle = handles.remove(choices.nextInt(handles.size()));
                    Bytes.assertFilled(pool.segment(handle), (byte) Long.hashCode(handle));
                    pool.free(handle);
                } else if (choice < 300 && !movables.isEmpty()) {
                    Movable movable = movables.remove(choices.nextInt(movables.size()));
                    assertValueOf(movable.size(), movable.toByteArray());
                    movable.close();
                } else if (choice < 395) {
                    store.put(key(step), value(step, size / 8));
                } else if (choice < 397) {
                    clock.advance(Duration.ofSeconds(1));
                } else {
                    pool.setMaxSize(1 + choices.nextLong(pool.memory().byteSize() >> choices.nextInt(8)));
                    Invariants.check(pool);
                }
            } catch (PoolExhaustedException _) {
                assertThat(pool.stats().usedBytes()).isEqualTo(before);
            }
            assertThat(pool.stats().usedBytes()).isLessThanOrEqualTo(Math.max(before, pool.maxSize()));
        }

        handles.forEach(pool::free);
        movables.forEach(Movable::close);
        store.close();
        pool.trim();
        assertThat(pool.stats().committedBytes())
                .isEqualTo(Platform.hasNativeAccess() ? 0 : pool.memory().byteSize());
    }

    @Test
    void leasesBesideACacheNeverFailWhileTheLimitSwings() throws Exception {
        assumeTrue(Platform.pageSize() < 64 * KIB, "what a cache leaves of 16 MiB is only 28 such pages");
        VariablePool pool = open(VariablePool.builder("shared").maxSize(64 * MIB));
        Store store = pool.store().build();
        AtomicBoolean done = new AtomicBoolean();

        inParallel(false, 9, index -> {
            Random own = new Random(index);
            for (int round = 0; index == 0 && round < 12; round++) {
                pool.setMaxSize(round % 2 == 0 ? 16 * MIB : 64 * MIB);
                long floor = pool.maxSize() / 2;
                eventually(() -> assertThat(store.stats().usedBytes()).isGreaterThan(floor));
            }
            done.compareAndSet(false, index == 0);
            while (!done.get()) {
                long key = own.nextInt(100_000);
                store.put(key(key), value(key, 2000));
                try (Lease lease = pool.lease(1024)) {
                    Bytes.assertFilled(lease.segment().fill((byte) index), index);
                }
            }
        });

        assertThat(pool.stats().exhaustions()).isZero();
    }
}
