package io.slabpool.soak;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.core.Engine;
import io.slabpool.slab.Shards;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToLongFunction;

/** Trims, tunes and scrapes the pools while the workers use them. */
final class Operator {

    private static final long ROOMY = 4 << 20;
    private static final int[] CACHE_SIZES = {0, 1, 3, 32, 100, 256, 256, 1000};

    private static final Map<String, ToLongFunction<PoolStats>> TOTALS = Map.of(
            "allocations", PoolStats::allocations,
            "cacheMisses", PoolStats::cacheMisses,
            "evictions", PoolStats::evictions,
            "slabsReleased", PoolStats::slabsReleased,
            "releasedBytes", PoolStats::releasedBytes,
            "waits", PoolStats::waits,
            "compactedBlocks", PoolStats::compactedBlocks,
            "relocations", PoolStats::relocations);

    private final List<Pool> pools;
    private final SplittableRandom random;
    private final Map<Pool, PoolStats> lastScrape = new HashMap<>();

    Operator(Targets targets, SplittableRandom random) {
        this.pools = targets.pools();
        this.random = random;
    }

    void meddle() {
        Pool pool = pools.get(random.nextInt(pools.size()));
        switch (random.nextInt(5)) {
            case 0 -> pool.trim();
            case 1 -> pool.setCacheSize(CACHE_SIZES[random.nextInt(CACHE_SIZES.length)]);
            case 2 -> Shards.spread(((Engine) pool).classes);
            case 3 -> squeeze(pool);
            default -> scrape(pool);
        }
    }

    /** Takes a pool that can spare it down to half its size and back. Blocks are too few to be refused for that. */
    private void squeeze(Pool pool) {
        long maxSize = pool.maxSize();
        if (maxSize >= ROOMY) {
            pool.setMaxSize(maxSize / 2);
            pool.setMaxSize(maxSize);
        }
    }

    private void scrape(Pool pool) {
        PoolStats now = pool.stats();
        PoolStats before = lastScrape.put(pool, now);
        TOTALS.forEach((name, total) -> {
            if (before != null && total.applyAsLong(now) < total.applyAsLong(before)) {
                throw new AssertionError("The " + name + " of " + pool + " went down");
            }
        });
    }
}
