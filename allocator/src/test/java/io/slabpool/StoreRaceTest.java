package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.inParallel;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Stores under many threads, in a pool whose housekeeper never rests and which wipes whatever a reader might stray into. */
class StoreRaceTest extends StoreFixture {

    private final VariablePool pool = open(
            VariablePool.builder("values").maxSize(4 * MIB).wipeOnFree(true).releaseDelay(Duration.ofMillis(1)));
    private final Store store = storeIn(pool).build();
    private final LongAdder hits = new LongAdder();

    @ParameterizedTest
    @CsvSource({"3, false", "200, false", "2000, true"})
    void readersGetTheirKeysValueOrAMiss(int threads, boolean virtual) throws Exception {
        List<Store> stores = List.of(
                store,
                storeIn(pool).maxEntries(500).build(),
                storeIn(pool).timeToIdle(Duration.ofMillis(300)).build());

        inParallel(virtual, threads, thread -> {
            SplittableRandom own = new SplittableRandom(thread);
            for (int step = 0; step < 600_000 / threads; step++) {
                int index = own.nextInt(stores.size());
                act(stores.get(index), index, own);
            }
        });

        assertThat(hits.sum()).isGreaterThan(10_000);
        assertThat(store.stats().evictions()).isPositive();
        assertThat(pool.stats().compactedBlocks()).isPositive();
        assertThat(pool.stats().exhaustions()).isZero();
    }

    @Test
    void aKeyThatIsNeverRemovedIsNeverMissedWhileItIsReplacedMovedAndRefiled() throws Exception {
        store.put(key(-1), value(-1, 100));
        AtomicInteger writers = new AtomicInteger(2);

        inParallel(false, 4, thread -> {
            for (int step = 0; thread < 2 && step < 200_000; step++) {
                if (thread == 0) {
                    store.put(key(-1), value(-1, 8 + step % 500));
                } else if (step % 10_000 < 5000) {
                    store.put(key(step % 5000), new byte[200]);
                } else if (store.remove(key(step % 5000)) && step % 1000 == 0) {
                    pool.trim();
                }
            }
            writers.addAndGet(thread < 2 ? -1 : 0);
            while (writers.get() > 0) {
                assertValueOf(-1, store.get(key(-1)));
            }
        });
    }

    @Test
    void ofManyCallsToPutIfAbsentOneWins() throws Exception {
        AtomicInteger wins = new AtomicInteger();

        inParallel(false, 8, thread -> {
            for (long key = 0; key < 20_000; key++) {
                byte[] earlier = store.putIfAbsent(key(key), key(thread));
                wins.addAndGet(earlier == null ? 1 : 0);
                assertThat(store.get(key(key))).isEqualTo(earlier == null ? key(thread) : earlier);
            }
        });

        assertThat(wins).hasValue(20_000);
    }

    @Test
    void writesThatRaceWithACloseLeaveNoBlock() throws Exception {
        for (int round = 0; round < 50; round++) {
            Store closing = storeIn(pool).build();

            inParallel(false, 4, thread -> {
                SplittableRandom own = new SplittableRandom(thread);
                for (int step = 0; step < 1000; step++) {
                    act(closing, 0, own);
                    if (thread == 0 && step == 500) {
                        closing.close();
                    }
                }
            });

            assertThat(pool.stats().liveBlocks()).isZero();
        }
    }

    /** Each store has values of its own for the same keys. */
    private void act(Store target, int index, SplittableRandom own) {
        int key = own.nextInt(4000);
        long stamp = 10_000L * index + key;
        int action = own.nextInt(100_000);
        if (action < 2) {
            target.clear();
        } else if (action < 100) {
            pool.trim();
        } else if (action < 1000) {
            pass(Duration.ofMillis(1));
        } else if (action < 10_000) {
            target.remove(key(key));
        } else {
            byte[] value = action < 50_000 ? value(stamp, own.nextInt(16 << own.nextInt(11))) : null;
            if (action < 40_000) {
                target.put(key(key), value);
                return;
            }
            byte[] found = value != null ? target.putIfAbsent(key(key), value) : target.get(key(key));
            if (found != null) {
                hits.increment();
                assertValueOf(stamp, found);
            }
        }
    }
}
