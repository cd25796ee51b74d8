package io.slabpool.spring.caching;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.VariablePool;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;

/**
 * Caches on an aged pool and a clock of the test's own. Every test ends with the proof that it has leaked no block.
 */
abstract class CacheFixture {

    static final int KB = 1 << 10;
    static final int MB = 1 << 20;

    final VariablePool pool;
    final PoolCacheManager manager;
    final PoolCache cache;

    private final AtomicLong nanos = new AtomicLong();
    private final Map<String, CacheSettings> settings = new HashMap<>();

    CacheFixture(long poolSize) {
        pool = VariablePool.builder("values").maxSize(poolSize).build();
        manager = Caches.managerOf(pool, name -> settings.getOrDefault(name, CacheSettings.NONE), nanos::get);
        cache = cacheNamed("books");
        PoolCache earlier = cacheNamed("earlier");
        Random random = new Random(0);
        for (int key = 0; key < 2000; key++) {
            earlier.put(key, "x".repeat(random.nextInt(2 * KB)));
        }
        earlier.clear();
    }

    final PoolCache cacheNamed(String name) {
        return (PoolCache) manager.getCache(name);
    }

    PoolCache cacheWith(CacheSettings own) {
        String name = "limited" + settings.size();
        settings.put(name, own);
        return cacheNamed(name);
    }

    void pass(Duration time) {
        nanos.addAndGet(time.toNanos());
    }

    long liveBlocks() {
        return pool.stats().liveBlocks();
    }

    static long entriesOf(PoolCache cache) {
        return cache.store.stats().entries();
    }

    @AfterEach
    void closingFreesEveryBlock() {
        manager.close();
        try (pool) {
            assertThat(liveBlocks()).as("live blocks").isZero();
            assertThat(manager.getCacheNames())
                    .allSatisfy(
                            name -> assertThat(cacheNamed(name).store.stats().usedBytes())
                                    .isZero());
        }
    }
}
