package io.slabpool.spring.caching;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cache.Cache;
import org.springframework.cache.Cache.ValueWrapper;

@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CacheRaceTest extends CacheFixture {

    /** A key that stays on the heap, and takes over the serial numbers of others. */
    record Colliding(int number) {
        @Override
        public boolean equals(Object other) {
            return other instanceof Colliding that && number == that.number;
        }

        @Override
        public int hashCode() {
            return number / 16;
        }
    }

    private final LongAdder hits = new LongAdder();

    CacheRaceTest() {
        super(4 * MB);
    }

    @ParameterizedTest
    @CsvSource({"4, false", "200, false", "1000, true"})
    void readersGetTheirKeysValueOrAMissWhileBlocksAreEvictedAndMoved(int threads, boolean virtual) throws Exception {
        List<PoolCache> caches = List.of(cache, cacheNamed("second"), cacheNamed("third"));

        race(threads, virtual, thread -> {
            SplittableRandom random = new SplittableRandom(thread);
            for (int i = 0; i < 100_000 / threads; i++) {
                act(caches.get(random.nextInt(caches.size())), random);
            }
        });

        assertThat(caches).allSatisfy(each -> assertThat(each.keys().count()).isEqualTo(entriesOf(each)));
        assertThat(hits.sum()).isGreaterThan(1000);
        assertThat(cache.store.stats().evictions()).isGreaterThan(100);
        assertThat(pool.stats().compactedBlocks()).isGreaterThan(100);
    }

    private void act(Cache target, SplittableRandom random) {
        int number = random.nextInt(1500);
        Object key = number % 2 == 0 ? number : new Colliding(number);
        int size = 8 + random.nextInt(64 << random.nextInt(10));
        int action = random.nextInt(10_000);
        if (action == 0) {
            target.clear();
        } else if (action < 50) {
            pool.trim();
        } else if (action < 500) {
            target.evict(key);
        } else if (action < 3000) {
            target.put(key, valueOf(number, size));
        } else if (action < 4000) {
            check(number, target.get(key, () -> valueOf(number, size)));
        } else if (action < 4500) {
            check(
                    number,
                    target.retrieve(key, () -> completedFuture(valueOf(number, size)))
                            .join());
        } else {
            ValueWrapper found = action < 5000 ? target.putIfAbsent(key, valueOf(number, size)) : target.get(key);
            if (found != null) {
                hits.increment();
                check(number, (byte[]) found.get());
            }
        }
    }

    @Test
    void aKeyThatIsOnlyEverReplacedIsNeverMissed() throws Exception {
        cache.put(7, valueOf(7, 100));

        race(4, false, thread -> {
            for (int i = 0; i < 30_000; i++) {
                if (thread == 0) {
                    cache.put(7, valueOf(7, 8 + i % 500));
                } else {
                    check(7, cache.get(7, byte[].class));
                }
            }
        });
    }

    @Test
    void ofManyCallersOneLoadsEachKey() throws Exception {
        AtomicInteger loads = new AtomicInteger();

        race(100, true, _ -> {
            for (int i = 0; i < 200; i++) {
                int key = i;
                check(key, cache.get(key, () -> {
                    loads.incrementAndGet();
                    Thread.sleep(1);
                    return valueOf(key, 100);
                }));
            }
        });

        assertThat(loads).hasValue(200);
    }

    @Test
    void ofManyCallsToPutIfAbsentOneWins() throws Exception {
        AtomicInteger wins = new AtomicInteger();

        race(8, false, thread -> {
            for (int key = 0; key < 3000; key++) {
                ValueWrapper earlier = cache.putIfAbsent(key, "by " + thread);
                wins.addAndGet(earlier == null ? 1 : 0);
                assertThat(cache.get(key).get()).isEqualTo(earlier == null ? "by " + thread : earlier.get());
            }
        });

        assertThat(wins).hasValue(3000);
    }

    @Test
    void writesThatRaceWithTheCloseLeaveNoBlock() throws Exception {
        race(8, false, thread -> {
            SplittableRandom random = new SplittableRandom(thread);
            for (int i = 0; i < 3000; i++) {
                act(cache, random);
                if (thread == 0 && i == 500) {
                    manager.close();
                }
            }
        });

        assertThat(liveBlocks()).isZero();
    }

    /** Every byte follows from the key and the length, so that a mix of two values shows. */
    private static byte[] valueOf(int key, int size) {
        byte[] value = new byte[size];
        Arrays.fill(value, (byte) (31 * key + size));
        ByteBuffer.wrap(value).putInt(key).putInt(size);
        return value;
    }

    private static void check(int key, byte[] value) {
        assertThat(value).isNotNull();
        assertThat(Arrays.mismatch(value, valueOf(key, value.length))).isEqualTo(-1);
    }

    private static void race(int threads, boolean virtual, IntConsumer body) throws Exception {
        CyclicBarrier start = new CyclicBarrier(threads);
        Thread.Builder builder =
                virtual ? Thread.ofVirtual() : Thread.ofPlatform().daemon();
        try (ExecutorService executor = Executors.newThreadPerTaskExecutor(builder.factory())) {
            List<Future<?>> results = new ArrayList<>();
            for (int i = 0; i < threads; i++) {
                int thread = i;
                results.add(executor.submit(() -> {
                    start.await();
                    body.accept(thread);
                    return null;
                }));
            }
            for (Future<?> result : results) {
                result.get();
            }
        }
    }
}
