package io.slabpool;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import io.slabpool.Client.Block;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Draining and relocating: how a pool that was sparse gets dense again. */
@NeedsNativeAccess
class CompactionTest extends PoolTest {

    private static final int SLOTS_PER_SLAB = 1024;

    private static <B extends PoolBuilder<B>> B shaped(PoolBuilder<B> builder) {
        return builder.slabSize(SLOTS_PER_SLAB * 64L).unattended();
    }

    @Test
    void aRefillPrefersTheFullestSlabThatHasAVacancy() {
        FixedPool pool = open(shaped(FixedPool.builder("drain", 64)));
        List<Long> handles = repeat(4 * SLOTS_PER_SLAB, pool::allocate);
        int[] vacancies = {500, 100, 900, 300};
        for (int slab = 0; slab < 4; slab++) {
            handles.subList(slab * SLOTS_PER_SLAB, slab * SLOTS_PER_SLAB + vacancies[slab])
                    .forEach(pool::free);
        }
        pool.trim();
        assertThat(pool.stats().slabsByOccupancy()).containsExactly(0L, 1L, 0L, 0L, 0L, 1L, 0L, 1L, 0L, 1L);

        for (int slab : new int[] {1, 3, 0, 2}) {
            assertThat(repeat(vacancies[slab], () -> pool.offset(pool.allocate()) / 64 / SLOTS_PER_SLAB))
                    .containsOnly((long) slab);
        }
    }

    @Test
    void aFullCacheEvictsItsOldestEntries() {
        FixedPool pool = open(FixedPool.builder("ring", 64).cacheSize(10).unattended());
        List<Long> handles = repeat(100, pool::allocate);
        Collections.shuffle(handles, random);
        List<Long> newestFirst = handles.reversed().stream().map(pool::offset).toList();

        handles.forEach(pool::free);

        int cached = (int) (pool.stats().cachedBytes() / 64);
        assertThat(cached).isBetween(5, 10);
        assertThat(repeat(cached, () -> pool.offset(pool.allocate()))).isEqualTo(newestFirst.subList(0, cached));
    }

    @Test
    void partlyUsedSlabsFillBeforeNewOnesOpenAndChurnDrainsTheRest() {
        FixedPool pool = open(shaped(FixedPool.builder("churn", 64)));
        List<Long> live = thin(pool, repeat(100_000, pool::allocate), 1000);
        pool.trim();
        long slabs = slabsOf(pool);

        List<Long> refill = repeat(slabs * SLOTS_PER_SLAB - live.size(), pool::allocate);
        assertThat(slabsOf(pool)).isEqualTo(slabs).isGreaterThan(90);
        refill.forEach(pool::free);

        ManualClock clock = new ManualClock(pool);
        for (int round = 0; round < 50; round++) {
            live = thin(pool, live, 500);
            live.addAll(repeat(500, pool::allocate));
            clock.advance(DELAY.dividedBy(2));
        }
        assertThat(slabsOf(pool)).isLessThanOrEqualTo(3);
    }

    static Stream<Arguments> survivors() {
        Map<String, IntPredicate> patterns = new LinkedHashMap<>();
        patterns.put("one in each slab", index -> index % SLOTS_PER_SLAB == 7);
        patterns.put("every second", index -> index % 2 == 0);
        patterns.put("all slabs at 75%", index -> index % 4 != 0);
        patterns.put("a random 5%", index -> new SplittableRandom(index).nextInt(20) == 0);
        patterns.put("ever denser slabs", index -> index % 64 < index / SLOTS_PER_SLAB);
        return patterns.entrySet().stream()
                .flatMap(pattern -> Stream.of(AccessPath.FIXED_HANDLES, AccessPath.VARIABLE_HANDLES)
                        .flatMap(path -> Stream.of("ascending", "descending", "shuffled")
                                .map(order -> arguments(pattern.getKey(), path, order, pattern.getValue()))));
    }

    @ParameterizedTest(name = "{0}, {1}, {2}")
    @MethodSource("survivors")
    void onePassCompactsAndASecondMovesAlmostNothing(
            String pattern, AccessPath path, String order, IntPredicate lives) {
        Client client = path.clientOf(track(shaped(path.builder("sparse", 64)).build()), 64);
        Pool pool = client.pool;
        List<Block> blocks = client.allocate(64 * SLOTS_PER_SLAB);
        List<Long> originals = new ArrayList<>();
        for (int index = 0; index < blocks.size(); index++) {
            Block block = blocks.get(index);
            block.bytes().set(JAVA_LONG, 56, block.handle());
            if (lives.test(index)) {
                originals.add(block.handle());
            } else {
                block.free();
            }
        }
        switch (order) {
            case "descending" -> Collections.reverse(originals);
            case "shuffled" -> Collections.shuffle(originals, random);
            default -> {}
        }

        List<Long> handles = new ArrayList<>(originals);
        handles.replaceAll(pool::relocate);
        pool.trim();

        PoolStats compacted = pool.stats();
        assertThat(compacted.committedBytes())
                .isLessThanOrEqualTo(compacted.usedBytes() * 5 / 4 + 2 * compacted.slabSize());
        handles.replaceAll(pool::relocate);
        assertThat(pool.stats().relocations() - compacted.relocations()).isLessThanOrEqualTo(SLOTS_PER_SLAB);
        assertThat(handles.stream()
                        .map(handle -> pool.segment(handle).get(JAVA_LONG, 56))
                        .toList())
                .isEqualTo(originals);
    }

    @Test
    void aRelocatedBlockKeepsItsAllocationSite() {
        FixedPool pool = open(FixedPool.builder("sites", 1024).leakDetection(LeakDetection.FULL));
        List<Long> handles = thin(pool, buildIndex(pool), 10);
        pool.trim();

        handles.replaceAll(pool::relocate);
        pool.close();

        assertThat(pool.stats().relocations()).isPositive();
        assertThat(warnings.containing("was closed"))
                .singleElement()
                .asString()
                .contains("\n10 allocated", "buildIndex");
    }

    private static List<Long> buildIndex(FixedPool pool) {
        List<Long> handles = new ArrayList<>();
        while (handles.size() < 500) {
            handles.add(pool.allocate());
        }
        return handles;
    }
}
