package io.slabpool.spring.caching;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.Lease;
import io.slabpool.Movable;
import io.slabpool.VariablePool;
import io.slabpool.spring.caching.CachingProperties.Limits;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.unit.DataSize;

/** How the caches share their pool. */
class RoomTest extends CacheFixture {

    private static final int POOL = 16 * MB;

    private int nextKey;

    RoomTest() {
        super(POOL);
    }

    @ParameterizedTest
    @ValueSource(ints = {16, 64, 512})
    void aWeightIsTheSizeOfItsBlock(int alignment) {
        try (VariablePool aligned =
                VariablePool.builder("aligned").alignment(alignment).build()) {
            Room room = new Room(aligned);
            for (int size = 1; size < MB; size += 1 + size / 9) {
                try (Movable _ = aligned.movable(size)) {
                    assertThat(room.weightOf(size)).isEqualTo(aligned.stats().usedBytes());
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"2, 1", "16, 1", "16, 5"})
    void valuesFillSeventyPercentWhileTheirSizesShift(int megabytes, int cacheCount) {
        long size = (long) megabytes * MB;
        try (VariablePool own = VariablePool.builder("own").maxSize(size).build();
                PoolCacheManager caches = new PoolCacheManager(
                        own, new CachingProperties("own", null, null, null, Map.of()), List.of(), null, () -> 0)) {
            Random random = new Random(10);
            for (int typical : new int[] {300, 20_000, 1000, 40_000, 200, 5000}) {
                for (long written = 0; written < 2 * size; ) {
                    PoolCache chosen = caches.getCache("cache" + random.nextInt(cacheCount));
                    byte[] value = new byte[typical / 2 + random.nextInt(typical)];
                    int key = nextKey++;
                    for (int use = 0; use < 2; use++) { // popular enough to displace the last size
                        chosen.get(key, () -> value);
                    }
                    written += value.length;
                }
                long payload = caches.getCacheNames().stream()
                        .flatMap(name -> caches.getCache(name).store().values.asMap().values().stream())
                        .mapToLong(value -> value.block().size())
                        .sum();
                assertThat((double) payload / size).as("at %d bytes", typical).isGreaterThan(0.7);
            }
            assertThat(caches.getCacheNames())
                    .allSatisfy(name -> assertThat(
                                    caches.getCache(name).store().noRoom.sum())
                            .isZero());
        }
    }

    @Test
    void aCacheThatStartsLateGetsAnEqualShareAndASmallOneKeepsItsValues() {
        PoolCache small = manager.getCache("small");
        PoolCache late = manager.getCache("late");
        write(small, MB);
        write(cache, 2 * POOL);
        assertThat(share(cache)).isBetween(0.8, 0.84);

        write(late, 2 * POOL);

        assertThat(small.store().held()).isEqualTo(MB);
        assertThat(share(cache)).isBetween(0.39, 0.43);
        assertThat(share(late)).isBetween(0.39, 0.43);
        assertThat(pool.stats().exhaustions()).isZero();
    }

    @Test
    void roomThatOneCacheGivesUpGoesToAnother() {
        PoolCache other = manager.getCache("other");
        write(other, POOL);
        write(cache, POOL);

        other.clear();
        write(cache, POOL);

        assertThat(share(cache)).isBetween(0.87, 0.9);
    }

    @Test
    void aCacheStaysWithinItsOwnMaxSize() {
        PoolCache limited = cacheWith(new Limits(null, null, DataSize.ofMegabytes(1)));

        write(limited, 4 * MB);
        limited.put("large", new byte[MB + 1]);

        assertThat(pool.stats().usedBytes()).isEqualTo(MB);
        assertThat(limited.store().tooLarge.sum()).isOne();
    }

    @Test
    void aQuarterOfThePoolIsTheLargestValueAndAFullPoolMakesRoomForIt() {
        write(cache, 2 * POOL);
        PoolCache other = manager.getCache("other");

        other.put("fits", new byte[POOL / 4]);
        other.put("too large", new byte[POOL / 4 + 1]);

        assertThat(other.get("fits", byte[].class)).hasSize(POOL / 4);
        assertThat(other.get("too large")).isNull();
        assertThat(other.store().tooLarge.sum()).isOne();
        assertThat(share(cache)).isGreaterThan(0.5);
    }

    @Test
    void theCachesLeaveOtherUsersOfThePoolWhatTheyHold() {
        try (Lease _ = pool.lease(POOL / 2)) {
            write(cache, 2 * POOL);

            assertThat(share(cache)).isBetween(0.36, 0.4);
            assertThat(pool.stats().exhaustions()).isZero();
        }
    }

    @Test
    void aPutIntoAPoolThatOthersHaveFilledIsCountedAndTheNextOneAfterThemIsCached() {
        cache.put(1, "old");
        List<Lease> others = new ArrayList<>();
        for (Lease lease = pool.tryLease(KB); lease != null; lease = pool.tryLease(KB)) {
            others.add(lease);
        }

        cache.put(1, new byte[64 * KB]);
        assertThat(cache.get(2, () -> new byte[64 * KB])).hasSize(64 * KB);

        assertThat(cache.get(1)).isNull();
        assertThat(cache.store().noRoom.sum()).isEqualTo(2);
        others.forEach(Lease::close);
        cache.put(1, new byte[64 * KB]);
        assertThat(cache.get(1)).isNotNull();
    }

    @Test
    void nullsAreBoundedToo() {
        PoolCache limited = cacheWith(new Limits(null, null, DataSize.ofKilobytes(256)));

        for (int key = 0; key < 10_000; key++) {
            limited.put(key, null);
        }

        assertThat(limited.store().values.estimatedSize()).isEqualTo(1024);
    }

    private void write(PoolCache target, int bytes) {
        for (int i = 0; i < bytes / KB; i++) {
            target.put(nextKey++, new byte[KB]);
        }
    }

    private static double share(PoolCache cache) {
        return (double) cache.store().held() / POOL;
    }
}
