package io.slabpool.spring.caching;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.VariablePool;
import io.slabpool.spring.caching.CachingProperties.Limits;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.AfterEach;

/** Caches on a pool and a clock of the test's own. Every test ends with the proof that it has leaked no block. */
abstract class CacheFixture {

    static final int KB = 1 << 10;
    static final int MB = 1 << 20;

    final VariablePool pool;
    final PoolCacheManager manager;
    final PoolCache cache;

    private final AtomicLong nanos = new AtomicLong();
    private final Map<String, Limits> limits = new HashMap<>();

    CacheFixture(long poolSize) {
        pool = VariablePool.builder("values").maxSize(poolSize).build();
        manager = new PoolCacheManager(
                pool,
                new CachingProperties("values", null, null, null, limits),
                List.of(),
                new JavaSerializer(getClass().getClassLoader()),
                nanos::get);
        cache = manager.getCache("books");
    }

    PoolCache cacheWith(Limits own) {
        String name = "limited" + limits.size();
        limits.put(name, own);
        return manager.getCache(name);
    }

    void pass(Duration time) {
        nanos.addAndGet(time.toNanos());
    }

    long liveBlocks() {
        return pool.stats().liveBlocks();
    }

    @AfterEach
    void closingFreesEveryBlock() {
        manager.close();
        try (pool) {
            assertThat(liveBlocks()).as("live blocks").isZero();
            assertThat(manager.getCacheNames())
                    .allSatisfy(name ->
                            assertThat(manager.getCache(name).store().held()).isZero());
        }
    }
}
