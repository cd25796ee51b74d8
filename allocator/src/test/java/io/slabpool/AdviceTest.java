package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each piece of advice comes when it should, and goes when it is followed. */
class AdviceTest extends StoreFixture {

    static long bytes(PoolAdvice advice) {
        String value = advice.value();
        int unit = 1 + "KMG".indexOf(value.charAt(value.length() - 2));
        return Long.parseLong(value.replaceAll("\\D", "")) << (10 * unit);
    }

    private static PoolAdvice only(Pool pool, String setting) {
        assertThat(pool.advice()).extracting(PoolAdvice::setting).containsExactly(setting);
        return pool.advice().getFirst();
    }

    private static VariablePool rounds(VariablePool pool, int blocks, long size) {
        for (int round = 0; round < 400_000 / blocks; round++) {
            repeat(blocks, () -> pool.allocate(size)).forEach(pool::free);
        }
        return pool;
    }

    /** A get, and a put after each miss. */
    private static Store replay(Store store, int gets, IntSupplier keys) {
        for (int get = 0; get < gets; get++) {
            byte[] key = key(keys.getAsInt());
            if (store.get(key) == null) {
                store.put(key, new byte[500]);
            }
        }
        return store;
    }

    @ParameterizedTest
    @CsvSource({"0, 1, 64", "0, 50, 64", "4, 100, 1000", "256, 3000, 64", "256, 64, 100000"})
    void aCacheSizeThatRoundsOverflow(int cacheSize, int blocks, long size) {
        VariablePool pool = open(VariablePool.builder("io").cacheSize(cacheSize).unattended());
        PoolAdvice advice = only(rounds(pool, blocks, size), "cache-size");

        pool.setCacheSize(Integer.parseInt(advice.value()));

        assertThat(rounds(pool, blocks, size).advice()).isEmpty();
        assertThat(advice.evidence()).containsPattern("\\d+% of the blocks").contains("cache-size of " + cacheSize);
    }

    /** A cache of 512 would hold 500 blocks only if its last refill of 256 happened to leave no more than 12 over. */
    @Test
    void theAdvisedCacheSizeHasRoomForWhatARefillLeavesOver() {
        VariablePool pool = open(VariablePool.builder("io").cacheSize(4).unattended());

        assertThat(only(rounds(pool, 500, 64), "cache-size").value()).isEqualTo("1024");
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 16 * KIB})
    void aBudgetThatHoldsCachesBack(long budget) {
        VariablePool tight =
                open(VariablePool.builder("io").maxCachedSize(budget).unattended());
        PoolAdvice advice = only(rounds(tight, 100, 4000), "max-cached-size");

        VariablePool roomy =
                open(VariablePool.builder("io").maxCachedSize(bytes(advice)).unattended());

        assertThat(rounds(roomy, 100, 4000).advice()).isEmpty();
    }

    @Test
    @NeedsSpareAddresses
    void aPoolThatRefuses() {
        VariablePool pool = poolOf(4 * MIB);
        Runnable burst = () -> repeat(100, () -> pool.tryAllocate(64 * KIB)).stream()
                .filter(handle -> handle != Pool.NONE)
                .forEach(pool::free);
        burst.run();
        PoolAdvice advice = only(pool, "max-size");

        pool.setMaxSize(bytes(advice));
        burst.run();

        assertThat(advice.toString()).startsWith("Set max-size to 8MB: ").contains("36 got no block");
        assertThat(pool.advice()).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(ints = {3000, 9000, 23_000})
    void aStoreThatThePoolKeepsTooSmall(int keys) {
        VariablePool pool = poolOf(MIB);
        Store store = replay(storeIn(pool).name("pages").build(), 60_000, () -> random.nextInt(keys));
        PoolAdvice advice = only(pool, "max-size");
        assertThat(advice.store()).isNull();
        assertThat(advice.evidence())
                .contains("'pages' is too small", store.stats().evictions() + " evictions");
        assertThat(bytes(advice)).isLessThan(keys * 600L * 3);

        VariablePool larger = poolOf(bytes(advice));
        replay(storeIn(larger).build(), 60_000, () -> random.nextInt(keys));

        assertThat(larger.advice()).isEmpty();
    }

    @Test
    void aStoreThatItsOwnLimitKeepsTooSmall() {
        VariablePool pool = poolOf(64 * MIB);
        Store bySize = replay(storeIn(pool).name("a").maxSize(MIB).build(), 50_000, () -> random.nextInt(6000));
        PoolAdvice size = only(pool, "max-size");
        bySize.close();
        Store byCount = replay(storeIn(pool).name("b").maxEntries(1000).build(), 50_000, () -> random.nextInt(6000));
        PoolAdvice count = only(pool, "max-entries");
        byCount.close();

        replay(storeIn(pool).maxSize(bytes(size)).build(), 50_000, () -> random.nextInt(6000));
        replay(storeIn(pool).maxEntries(Long.parseLong(count.value())).build(), 50_000, () -> random.nextInt(6000));

        assertThat(List.of(size.store(), count.store())).containsExactly("a", "b");
        assertThat(pool.advice()).isEmpty();
    }

    @Test
    void whatNoSettingWouldHelpGetsNone() throws Exception {
        VariablePool pool = poolOf(64 * MIB);
        rounds(pool, 64, 100);
        for (int handOver = 0; handOver < 50; handOver++) { // a burst on one thread, which another frees
            List<Long> handles = repeat(5000, () -> pool.allocate(64));
            inParallel(false, 1, _ -> handles.forEach(pool::free));
        }
        replay(storeIn(pool).maxSize(MIB).build(), 50_000, random::nextInt);

        assertThat(pool.advice()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"uniform, 2000", "skewed, 300", "skewed, 5000"})
    void theHitsAtTwiceTheSizeAreForeseen(String shape, int entries) {
        VariablePool pool = poolOf(64 * MIB);
        List<StoreStats> runs = Stream.of(entries, 2 * entries)
                .map(size -> {
                    Random keys = new Random(1);
                    IntSupplier trace = shape.equals("uniform")
                            ? () -> keys.nextInt(10_000)
                            : () -> (int) Math.pow(50_000, keys.nextDouble());
                    return replay(storeIn(pool).maxEntries(size).build(), 200_000, trace)
                            .stats();
                })
                .toList();

        assertThat(runs.getFirst().hitsAtTwiceTheSize())
                .isCloseTo(runs.getLast().hits(), within(200_000L * 4 / 100));
        assertThat(runs.getLast().hits() - runs.getFirst().hits()).isGreaterThan(200_000L * 5 / 100);
    }

    @Test
    void whatHadExpiredOrBeenRemovedIsNoMissedHit() {
        Store store = storeIn(poolOf(MIB))
                .maxEntries(10)
                .timeToLive(Duration.ofMinutes(1))
                .build();
        for (int key = 0; key < 15; key++) {
            store.put(key(key), new byte[1]);
        }
        List<byte[]> evicted = Stream.iterate(0, key -> key + 1)
                .map(StoreFixture::key)
                .filter(key -> store.peek(key) == null)
                .limit(3)
                .toList();

        store.get(evicted.get(0));
        store.remove(evicted.get(1));
        store.get(evicted.get(1));
        pass(Duration.ofMinutes(2));
        store.get(evicted.get(2));

        assertThat(store.stats().misses()).isEqualTo(3);
        assertThat(store.stats().hitsAtTwiceTheSize()).isOne();
    }
}
