package io.slabpool.spring.endpoint;

import io.slabpool.StoreStats;
import io.slabpool.spring.usage.AdapterUsage.SpringCache;

/** One Spring cache as the endpoint shows it. The names are the JSON's, and so public. */
record CacheDescriptor(
        String name,
        long entries,
        long usedBytes,
        long limitBytes,
        long hits,
        long misses,
        double hitRatio,
        long evictions,
        double hitRatioAtTwiceTheSize) {

    static CacheDescriptor of(SpringCache cache) {
        StoreStats stats = cache.stats();
        long hits = stats.hits() + cache.sharedLoads();
        double gets = (double) Math.max(1, hits + stats.misses());
        return new CacheDescriptor(
                cache.name(),
                stats.entries(),
                stats.usedBytes(),
                stats.limitBytes(),
                hits,
                stats.misses(),
                hits / gets,
                stats.evictions(),
                (stats.hitsAtTwiceTheSize() + cache.sharedLoads()) / gets);
    }
}
