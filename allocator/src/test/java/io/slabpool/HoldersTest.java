package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.eventuallyAfterGc;
import static io.slabpool.Threads.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.io.IOException;
import java.lang.foreign.Arena;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Who holds a pool's memory. */
class HoldersTest extends StoreFixture {

    private final List<AutoCloseable> held = new ArrayList<>();

    private void holdLarge(VariablePool pool) {
        for (int i = 0; i < 640; i++) {
            held.add(pool.lease(64 * KIB));
        }
    }

    private void holdSmall(VariablePool pool) {
        for (int i = 0; i < 160_000; i++) {
            held.add(pool.lease(128));
        }
    }

    private void holdMovables(VariablePool pool) {
        for (int i = 0; i < 15_000; i++) {
            held.add(pool.movable(1024));
        }
    }

    private static void churn(VariablePool pool, int times) {
        for (int i = 0; i < times; i++) {
            pool.lease(64 * KIB).close();
            pool.lease(128).close();
            pool.spool(1).close();
            try (Arena arena = pool.arena()) {
                arena.allocate(100);
            }
        }
    }

    private static long bytesOf(Pool pool, String method) {
        return pool.holders().stream()
                .filter(holder -> holder.name().contains(method))
                .mapToLong(Holder::bytes)
                .sum();
    }

    private void closeAll() throws Exception {
        for (AutoCloseable each : held) {
            each.close();
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"OFF", "SAMPLED"})
    @NeedsNativeAccess
    void everyKindIsNamedLargestFirstAndGoesWhenItIsClosed(LeakDetection level) throws Exception {
        VariablePool pool = open(VariablePool.builder("io").leakDetection(level));
        Store store = pool.store().name("pages").build();
        write(store, 8 * MIB, 1000);
        holdSmall(pool);
        holdLarge(pool);
        holdMovables(pool);
        Spool spool = pool.spool(8 * MIB);
        spool.outputStream().write(new byte[(int) (4 * MIB)]);
        Arena arena = pool.arena();
        arena.allocate(2 * MIB);

        assertThat(pool.holders())
                .extracting(holder -> holder.kind() + " " + holder.name().replaceAll("^[^(]*HoldersTest.|[(].*", ""))
                .containsExactly(
                        "LEASE holdLarge",
                        "LEASE holdSmall",
                        "MOVABLE holdMovables",
                        "STORE pages",
                        "SPOOL everyKindIsNamedLargestFirstAndGoesWhenItIsClosed",
                        "ARENA everyKindIsNamedLargestFirstAndGoesWhenItIsClosed");
        assertThat(bytesOf(pool, "holdLarge")).isEqualTo(40 * MIB);
        assertThat(bytesOf(pool, "holdSmall")).isCloseTo(160_000 * 128, withinPercentage(15));
        assertThat(bytesOf(pool, "holdMovables")).isCloseTo(15_000 * KIB, withinPercentage(15));
        assertThat(bytesOf(pool, "everyKind")).isEqualTo(6 * MIB);

        held.addAll(List.of(store, spool, arena));
        closeAll();
        assertThat(pool.holders()).isEmpty();
    }

    @Test
    @NeedsNativeAccess
    void churnOfTheSameSizesNeitherShowsNorHidesWhoeverGrowsThePool() throws Exception {
        VariablePool pool = poolOf(256 * MIB);
        churn(pool, 300_000);
        AtomicBoolean done = new AtomicBoolean();
        var churner = Threads.start(false, () -> {
            while (!done.get()) {
                churn(pool, 1000);
            }
            return null;
        });

        holdLarge(pool);
        holdSmall(pool);
        done.set(true);
        churner.join();

        assertThat(bytesOf(pool, "churn")).isZero();
        assertThat(bytesOf(pool, "holdLarge")).isCloseTo(40 * MIB, withinPercentage(20));
        assertThat(bytesOf(pool, "holdSmall")).isCloseTo(160_000 * 128, withinPercentage(20));
        closeAll();
    }

    private static void forgetSpool(VariablePool pool) throws IOException {
        pool.spool(MIB).outputStream().write(new byte[(int) MIB]);
    }

    private static void forgetArena(VariablePool pool) {
        pool.arena().allocate(100);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 300_000})
    @NeedsNativeAccess
    void everyForgottenSpoolAndArenaIsCountedEvenAmongManyThatAreClosed(int churn) throws IOException {
        VariablePool pool = poolOf(256 * MIB);
        ManualClock clock = new ManualClock(pool);
        churn(pool, churn);

        for (int request = 0; request < 7; request++) {
            forgetSpool(pool);
            forgetArena(pool);
            churn(pool, churn / 100);
        }

        eventuallyAfterGc(() -> {
            clock.advance(DELAY);
            assertThat(pool.stats().leaks()).isEqualTo(14);
        });
        Holder spools = pool.holders().stream()
                .filter(holder -> holder.kind() == Holder.Kind.SPOOL)
                .findFirst()
                .orElseThrow();
        assertThat(String.join(" ", spools.stack())).containsSubsequence("forgetSpool", "everyForgotten");
        assertThat(spools.leakedBytes()).isEqualTo(spools.bytes());
        if (churn == 0) {
            assertThat(bytesOf(pool, "forgetSpool")).isEqualTo(7 * MIB);
            assertThat(bytesOf(pool, "forgetArena")).isEqualTo(7 * 4 * KIB);
        }
    }

    @Test
    @NeedsNativeAccess
    void anArenaThatIsClosedAsTheHousekeeperFindsItIsNoLeak() throws Exception {
        VariablePool pool = poolOf(64 * MIB);
        ManualClock clock = new ManualClock(pool);
        var users = Threads.start(false, () -> {
            inParallel(true, 200, _ -> churn(pool, 5000));
            return null;
        });
        while (!users.task().isDone()) {
            clock.advance(Duration.ofMillis(1));
        }
        users.join();

        forgetArena(pool); // once this is counted, a false leak would have been too
        eventuallyAfterGc(() -> {
            clock.advance(DELAY);
            assertThat(pool.stats().leaks()).isPositive();
        });
        assertThat(pool.stats().leaks()).isOne();
    }

    @Test
    void slabsAreListedInAddressOrderWithTheirOccupancy() {
        FixedPool pool = open(
                FixedPool.builder("orders", KIB).slabSize(64 * KIB).cacheSize(0).unattended());
        List<Long> handles = repeat(3 * 64, pool::allocate);
        handles.subList(64, 64 + 48).forEach(pool::free);

        assertThat(pool.slabs(10))
                .extracting(
                        slab -> List.of(slab.offset(), slab.size(), slab.slotSize(), (long) (100 * slab.occupancy())))
                .containsExactly(
                        List.of(0L, 64 * KIB, KIB, 100L),
                        List.of(64 * KIB, 64 * KIB, KIB, 25L),
                        List.of(128 * KIB, 64 * KIB, KIB, 100L));
        assertThat(pool.slabs(2)).hasSize(2);
    }
}
