package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.eventually;
import static io.slabpool.Threads.inParallel;
import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slabpool.core.Engine;
import io.slabpool.housekeeper.Upkeep;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A pool closes up its movable blocks by itself. */
@NeedsNativeAccess
class DefragmentationTest extends PoolTest {

    private record Stamped(Movable block, long stamp) {
        long read() {
            try (Pin pin = block.pin()) {
                return pin.segment().get(JAVA_LONG, 0);
            }
        }
    }

    private static VariablePool.Builder builder() {
        return VariablePool.builder("values").maxSize(128 * MIB).unattended();
    }

    /** Allocates that many bytes, and returns the one block in {@code oneIn} that it leaves open. */
    private List<Stamped> burst(Supplier<Movable> allocate, long bytes, int oneIn) {
        List<Stamped> all = new ArrayList<>();
        for (long left = bytes; left > 0; left -= all.getLast().block.size()) {
            Stamped stamped = new Stamped(allocate.get(), random.nextLong());
            try (Pin pin = stamped.block.pin()) {
                pin.segment().set(JAVA_LONG, 0, stamped.stamp);
            }
            all.add(stamped);
        }
        Collections.shuffle(all, random);
        all.subList(all.size() / oneIn, all.size()).forEach(dead -> dead.block.close());
        return new ArrayList<>(all.subList(0, all.size() / oneIn));
    }

    private static void assertCompact(Pool pool, List<Stamped> survivors) {
        PoolStats stats = pool.stats();
        assertThat(stats.committedBytes() + stats.sideTableBytes())
                .isLessThan(stats.usedBytes() * 5 / 4 + Platform.slackOfLargePages());
        assertThat(survivors).allMatch(each -> each.read() == each.stamp);
    }

    @ParameterizedTest(name = "{0} bytes, where 0 is mixed")
    @ValueSource(longs = {64, 256, 3000, 5000, 0})
    void withinThreeDelaysOfABurstItHoldsLittleMoreThanIsLiveAndThenSettles(long size) {
        VariablePool pool = open(builder());
        LongSupplier sizes = () -> size > 0 ? size : (long) (16 * Math.pow(1024, random.nextDouble()));
        List<Stamped> survivors = burst(() -> pool.movable(sizes.getAsLong()), size == 64 ? 24 * MIB : 96 * MIB, 20);
        ManualClock clock = new ManualClock(pool);

        clock.advance(DELAY.multipliedBy(3));

        assertCompact(pool, survivors);
        long moves = pool.stats().compactedBlocks();
        assertThat(moves).isBetween(1L, 2L * survivors.size());
        clock.advance(DELAY.multipliedBy(10));
        pool.trim();
        assertThat(pool.stats().compactedBlocks()).isEqualTo(moves);
    }

    @Test
    void handlesAndLeasesStayPutAndKeepNoMovableBlocksSlab() {
        FixedPool pool = open(FixedPool.builder("mixed", 256).unattended());
        List<Long> handles = new ArrayList<>();
        List<Stamped> survivors = burst(
                () -> {
                    if (random.nextInt(50) == 0) {
                        handles.add(pool.allocate());
                    }
                    return pool.movable();
                },
                32 * MIB,
                20);
        List<Long> offsets = handles.stream().map(pool::offset).toList();

        pool.trim();

        assertCompact(pool, survivors);
        assertThat(handles.stream()
                        .map(handle ->
                                pool.segment(handle).address() - pool.memory().address()))
                .isEqualTo(offsets);
    }

    @Test
    void blocksThatAFullPoolPutAmongHandlesMoveOnceThoseAreFreed() {
        FixedPool pool = open(FixedPool.builder("mixed", 256).maxSize(8 * MIB).unattended());
        List<Long> handles = repeat(8 * MIB / 256, pool::allocate);
        handles = thin(pool, handles, handles.size() * 9 / 10);
        List<Stamped> movables = burst(pool::movable, 8 * MIB - 256L * handles.size(), 1);
        pool.trim();

        handles.forEach(pool::free);
        pool.trim();

        assertCompact(pool, movables);
    }

    @Test
    void aPoolThatIsAboutToRefuseCompactsFirst() {
        VariablePool pool = open(builder().maxSize(16 * MIB).compactionShare(0));
        List<Stamped> survivors = burst(() -> pool.movable(256), 16 * MIB, 4);

        pool.allocate(11 * MIB);

        assertThat(pool.stats().exhaustions()).isZero();
        assertThat(survivors).allMatch(each -> each.read() == each.stamp);
    }

    @Test
    void aPinnedBlockStaysPutAndItsUnpinEndsARefusal() {
        VariablePool pool = open(builder().maxSize(MIB));
        List<Stamped> survivors = burst(() -> pool.movable(256), MIB, 2);
        List<Pin> pins = survivors.stream().map(each -> each.block.pin()).toList();
        assertThat(pool.tryAllocate(400 * KIB)).isEqualTo(Pool.NONE);
        assertThat(pool.stats().compactedBlocks()).isZero();

        pins.forEach(Pin::close);

        assertThat(pool.tryAllocate(400 * KIB)).isNotEqualTo(Pool.NONE);
    }

    @Test
    void blocksThatStayPinnedMakeNoOtherMoveToAndFro() {
        VariablePool pool = open(builder());
        List<Stamped> survivors = burst(() -> pool.movable(256), 8 * MIB, 20);
        survivors.subList(0, 100).forEach(each -> each.block.pin());
        pool.trim();
        long moves = pool.stats().compactedBlocks();

        for (int round = 0; round < 20; round++) {
            pool.movable(256).close();
            pool.trim();
        }

        assertThat(pool.stats().compactedBlocks() - moves).isLessThan(survivors.size() / 4);
    }

    @Test
    void aDensePoolThatChurnsMovesNothing() {
        VariablePool pool = open(builder());
        List<Stamped> all = burst(() -> pool.movable(256), 8 * MIB, 1);
        ManualClock clock = new ManualClock(pool);

        for (int round = 0; round < 20; round++) {
            Collections.shuffle(all, random);
            List<Stamped> replaced = all.subList(0, all.size() / 20);
            replaced.forEach(each -> each.block.close());
            clock.advance(DELAY);
            replaced.replaceAll(_ -> new Stamped(pool.movable(256), 0));
        }

        assertThat(pool.stats().compactedBlocks()).isZero();
    }

    @Test
    void aShareOfZeroLeavesItToTrim() {
        VariablePool pool = open(builder().compactionShare(0));
        List<Stamped> survivors = burst(() -> pool.movable(256), 16 * MIB, 10);

        new ManualClock(pool).advance(DELAY.multipliedBy(10));
        assertThat(pool.stats().compactedBlocks()).isZero();

        pool.trim();
        assertCompact(pool, survivors);
    }

    @ParameterizedTest
    @ValueSource(doubles = {0.01, 0.1, 0.5})
    void itWorksInShortStintsAndKeepsToItsShare(double share) {
        AtomicLong nanos = new AtomicLong();
        VariablePool pool = open(builder().compactionShare(share).clock(() -> nanos.addAndGet(50_000)));
        burst(() -> pool.movable(256), 32 * MIB, 4);
        Upkeep upkeep = ((Engine) pool).upkeep;
        while (pool.stats().compactedBlocks() == 0) {
            nanos.addAndGet(upkeep.run(nanos.get()));
        }
        long start = nanos.get();
        long worked = 0;

        for (int stint = 0; stint < 10; stint++) {
            long now = nanos.get();
            long due = upkeep.run(now);
            assertThat(nanos.get() - now).isLessThan(1_000_000);
            worked += nanos.get() - now;
            nanos.set(now + due);
        }

        assertThat((double) worked / (nanos.get() - start)).isBetween(share * 0.8, share * 1.2);
    }

    @ParameterizedTest
    @ValueSource(doubles = {-0.1, 1.5, Double.NaN})
    void aShareOutsideZeroToOneIsRefused(double share) {
        assertThatThrownBy(() -> builder().compactionShare(share))
                .isInstanceOf(InvalidSettingException.class)
                .hasMessageContainingAll("compaction-share " + share, "from 0 to 1");
    }

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void noWriteIsLostWhileTheHousekeeperMovesTheBlocks(boolean virtual) throws Exception {
        VariablePool pool = open(VariablePool.builder("values").releaseDelay(Duration.ofMillis(20)));
        List<Stamped> survivors = burst(() -> pool.movable(256), 16 * MIB, 2);
        List<Stamped> counted = survivors.subList(0, survivors.size() / 8);
        int rounds = 40;

        inParallel(virtual, 4, index -> {
            for (int round = 0; round < rounds; round++) {
                for (int each = index; each < counted.size(); each += 4) {
                    try (Pin pin = counted.get(each).block.pin()) {
                        pin.segment().set(JAVA_LONG, 0, pin.segment().get(JAVA_LONG, 0) + 1);
                    }
                }
                for (int each = counted.size() + 4 * round + index; each < survivors.size(); each += 4 * rounds) {
                    survivors.get(each).block.close();
                }
            }
        });

        eventually(() -> assertThat(pool.stats().memoryWaste()).isLessThan(0.2));
        assertThat(counted).allMatch(each -> each.read() == each.stamp + rounds);
    }

    @Test
    void aMovedBlockKeepsItsAllocationSite() {
        VariablePool pool = open(builder().leakDetection(LeakDetection.FULL));
        List<Stamped> survivors = burst(() -> pool.movable(1024), MIB, 10);

        pool.trim();

        assertThat(pool.stats().compactedBlocks()).isPositive();
        assertThat(pool.describeLiveBlocks()).contains("\n" + survivors.size() + " allocated", "burst");
        survivors.forEach(each -> each.block.close());
    }
}
