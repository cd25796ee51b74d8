package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A container of 128 MiB, whose use is what the pools have committed and what the test says that the rest takes. */
@NeedsNativeAccess
class PressureTest extends StoreFixture {

    private static final long LIMIT = 128 * MIB;
    private static final long TICK = Duration.ofMillis(250).toNanos();

    private final List<VariablePool> pools = new ArrayList<>();
    private CgroupFiles group;
    private Container container;
    private long rest = 10 * MIB;
    private long now = Long.MAX_VALUE - 20 * TICK;

    @BeforeEach
    void openContainer(@TempDir Path directory) {
        group = new CgroupFiles(directory).limit(LIMIT).use(0);
        container = group.container().pressureEnabled(false).build(); // the test plays the housekeeper
    }

    private VariablePool tenantOf(long maxSize) {
        pools.add(open(VariablePool.builder("values")
                .maxSize(maxSize)
                .container(container)
                .unattended()));
        return pools.getLast();
    }

    private Store filled(VariablePool pool, long bytes) {
        Store store = storeIn(pool).build();
        write(store, bytes, 1000);
        return store;
    }

    private long use() {
        return rest
                + pools.stream()
                        .mapToLong(pool -> pool.stats().committedBytes())
                        .sum();
    }

    private double percent() {
        return 100.0 * use() / LIMIT;
    }

    private void tick() {
        group.use(use());
        look();
    }

    private void look() {
        container.pressure.run(now += TICK);
    }

    private void fillTo(int percent) {
        rest += LIMIT * percent / 100 - use();
    }

    @Test
    void belowTheThresholdNothingHappens() {
        VariablePool pool = tenantOf(96 * MIB);
        Store store = filled(pool, 60 * MIB);
        pool.lease(8 * MIB).close();
        fillTo(89);

        tick();

        assertThat(store.stats().evictions()).isZero();
        assertThat(pool.stats().releasedBytes()).isZero();
        assertThat(container.isUnderPressure()).isFalse();
    }

    @Test
    void whatIsUnusedGoesFirstAndMayBeEnough() {
        Store store = filled(tenantOf(96 * MIB), 40 * MIB);
        VariablePool io = tenantOf(64 * MIB);
        io.lease(20 * MIB).close();
        fillTo(97);

        tick();

        assertThat(store.stats().evictions()).isZero();
        assertThat(io.stats().committedBytes()).isZero();
        assertThat(io.stats().pressureReleasedBytes()).isEqualTo(20 * MIB);
    }

    @ParameterizedTest
    @ValueSource(ints = {91, 99, 120})
    void storesEvictAsMuchAsIsNeededAndEachTheSameShare(int percent) {
        Store large = filled(tenantOf(64 * MIB), 50 * MIB);
        Store small = filled(tenantOf(32 * MIB), 25 * MIB);
        fillTo(percent);

        tick();

        assertThat(percent()).isBetween(87.0, 90.0);
        assertThat(large.stats().evictions()).isCloseTo(2 * small.stats().evictions(), withinPercentage(15));
        assertThat(pools.getFirst().stats().pressureWithheldBytes()).isPositive();
    }

    @Test
    void whatComesFreeDuringTheEvictionSparesEntries() {
        VariablePool pool = tenantOf(96 * MIB);
        Lease lease = pool.lease(8 * MIB);
        Store store = storeIn(pool)
                .keyTracker(new Store.KeyTracker() {
                    @Override
                    public int retain(byte[] key) {
                        return 1;
                    }

                    @Override
                    public void release(byte[] key) {
                        lease.close();
                    }
                })
                .build();
        write(store, 60 * MIB, 1000);
        fillTo(120);

        tick();

        assertThat(percent()).isBetween(87.0, 90.0);
    }

    @Test
    void whatAnEvictionFailsToReleaseIsNotEvictedAgain() {
        ScriptedBackEnd backEnd = new ScriptedBackEnd();
        pools.add(open(VariablePool.builder("values")
                .maxSize(96 * MIB)
                .backEnd(backEnd)
                .container(container)
                .unattended()));
        Store store = filled(pools.getFirst(), 60 * MIB);
        pools.getFirst().trim();
        long before = store.stats().usedBytes();
        fillTo(98);
        backEnd.refusesRelease = true;

        tick();

        assertThat(before - store.stats().usedBytes()).isCloseTo(LIMIT / 10, withinPercentage(5));
    }

    @Test
    void aReadingThatHasNotMovedIsNotAnsweredTwice() {
        Store store = filled(tenantOf(96 * MIB), 80 * MIB);
        fillTo(95);
        tick();
        long evictions = store.stats().evictions();

        for (int again = 0; again < 40; again++) {
            look();
        }

        assertThat(store.stats().evictions()).isPositive().isEqualTo(evictions);
    }

    @Test
    void atTheWorstStoresKeepAFloorAndNoAllocationFails() {
        VariablePool pool = tenantOf(64 * MIB);
        Store store = filled(pool, 50 * MIB);
        rest = 2 * LIMIT;

        for (int round = 0; round < 20; round++) {
            tick();
            write(store, MIB, 1000);
        }

        assertThat(store.stats().usedBytes()).isCloseTo(LIMIT / 20, withinPercentage(2));
        try (Lease lease = pool.lease(48 * MIB)) {
            tick();
            assertThat(lease.segment().byteSize()).isEqualTo(48 * MIB);
        }
        assertThat(pool.stats().exhaustions()).isZero();
        assertThat(pool.maxSize()).isEqualTo(64 * MIB);
    }

    @Test
    void aStoreThatIsTooLargeSettlesBelowTheThresholdAndIsAdvisedToShrink() {
        VariablePool pool = tenantOf(256 * MIB);
        Store store = filled(pool, 80 * MIB);
        ManualClock upkeep = new ManualClock(pool);
        fillTo(93);
        tick();
        long settled = store.stats().usedBytes();

        for (int round = 0; round < 280; round++) {
            write(store, 256 * KIB, 500 + random.nextInt(1000));
            upkeep.advance(Duration.ofNanos(TICK));
            rest += (round % 2 == 0 ? 1 : -1) * LIMIT / 200;
            tick();
            assertThat(store.stats().usedBytes()).isCloseTo(settled, withinPercentage(8));
            assertThat(percent()).isLessThan(90.5);
        }

        PoolAdvice advice = pool.advice().getFirst();
        assertThat(advice.toString()).startsWith("Set max-size to ").contains("container");
        pool.setMaxSize(AdviceTest.bytes(advice));
        assertThat(pool.advice()).isEmpty();
        assertThat(store.stats().usedBytes()).isCloseTo(settled, withinPercentage(10));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void halfAMinuteAfterThePressureAllIsAsBefore(boolean busy) {
        VariablePool pool = tenantOf(64 * MIB);
        Store store = filled(pool, 70 * MIB);
        long limit = store.stats().limitBytes();
        rest = LIMIT;
        tick();
        assertThat(store.stats().limitBytes()).isLessThan(limit / 4);

        rest = 40 * MIB;
        for (int round = 0; round < 4 * 30; round++) {
            write(store, busy ? MIB : 0, 1000);
            tick();
        }

        assertThat(store.stats().limitBytes()).isEqualTo(limit);
        assertThat(store.stats().usedBytes()).isGreaterThan(busy ? limit * 95 / 100 : 0);
        assertThat(pool.stats().pressureWithheldBytes()).isZero();
        assertThat(container.isUnderPressure()).isFalse();
    }

    /** Pressure comes and goes while the threads work, on values that are empty, tiny and huge. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void twoHundredThreadsOnAnAgedPoolLoseOnlyCachedValues(boolean virtual) throws Exception {
        int[] sizes = {0, 1, 16, 200, 1000, 9000, 70_000};
        VariablePool pool = tenantOf(96 * MIB);
        Store store = storeIn(pool).build();
        for (int key = 0; key < 20_000; key++) {
            store.put(key(key), value(key, key % 2000 == 0 ? (int) (2 * MIB) : sizes[random.nextInt(sizes.length)]));
        }
        long seed = random.nextLong();

        Threads.inParallel(virtual, 201, thread -> {
            Random own = new Random(seed + thread);
            for (int step = 0; step < 200; step++) {
                if (thread == 0) {
                    rest = step / 50 % 2 == 0 ? LIMIT * 3 / 4 : 0;
                    tick();
                    continue;
                }
                int key = own.nextInt(20_000);
                try (Lease lease = pool.lease(1 + own.nextInt(20_000))) {
                    lease.segment().fill((byte) thread);
                    Optional.ofNullable(store.get(key(key))).ifPresent(found -> assertValueOf(key, found));
                    store.put(key(key), value(key, sizes[own.nextInt(sizes.length)]));
                    Bytes.assertFilled(lease.segment(), (byte) thread);
                }
            }
        });
        rest = LIMIT * 3 / 4;
        for (int round = 0; round < 8; round++) {
            tick();
        }

        assertThat(percent()).isLessThan(90);
        // What the threads held at the worst moment decides how far the store was cut, but not where it ends up.
        assertThat(store.stats().limitBytes()).isGreaterThanOrEqualTo(LIMIT / 20);
        for (int round = 0; round < 4 * 18; round++) {
            write(store, 512 * KIB, 1000);
            pool.trim();
            tick();
        }
        assertThat(percent()).isBetween(86.0, 90.0);
        assertThat(pool.stats().exhaustions()).isZero();
    }

    @Test
    void theHousekeeperActsForAnAdoptedPoolUnlessPressureIsOff() {
        VariablePool off = tenantOf(32 * MIB);
        VariablePool on = open(VariablePool.builder("adopted").maxSize(32 * MIB));
        Store kept = filled(off, 20 * MIB);
        Store shrunk = filled(on, 20 * MIB);
        Container watched = group.container().build();
        watched.adopt(on);

        group.use(LIMIT);

        eventually(() -> {
            assertThat(on.stats().pressureReleasedBytes()).isGreaterThan(12 * MIB);
            assertThat(shrunk.stats().usedBytes()).isLessThan(8 * MIB);
        });
        assertThat(kept.stats().evictions()).isZero();

        group.use(0); // a round that is under way may set a cap again, and lifts it only when it ends
        eventually(() -> assertThat(watched.isUnderPressure()).isFalse());
        assertThat(on.stats().pressureWithheldBytes()).isPositive();
        container.adopt(on);
        assertThat(on.stats().pressureWithheldBytes()).isZero();
    }
}
