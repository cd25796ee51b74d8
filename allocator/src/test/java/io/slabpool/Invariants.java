package io.slabpool;

import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import io.slabpool.cache.CacheInvariants;
import io.slabpool.cache.Caches;
import io.slabpool.slab.SlabInvariants;
import io.slabpool.slab.SlabInvariants.Census;

/** Recounts a pool from its masks, rings, state table and pages, and compares that with what each layer believes. */
public final class Invariants {

    private Invariants() {}

    /**
     * Checks every layer. No call to the pool may be in flight; the housekeeper is kept out meanwhile.
     *
     * @throws AssertionError naming the first invariant that does not hold
     */
    public static void check(Pool pool) {
        AbstractPool engine = (AbstractPool) pool;
        synchronized (engine.upkeep) {
            checkLayers(engine);
        }
    }

    private static void checkLayers(AbstractPool pool) {
        SlabInvariants slabs = new SlabInvariants(pool.stock.slabs, pool.settings.backEnd());
        Census large = slabs.checkLargeBlocks();
        long liveBlocks = large.live();
        long usedBytes = large.liveBytes();
        long cachedBytes = 0;
        long slabCount = 0;
        for (int index = 0; index < pool.stock.classes.length; index++) {
            Caches caches = pool.stock.classes[index];
            Census census = slabs.check(caches.sizeClass(), index, CacheInvariants.check(caches));
            liveBlocks += census.live();
            usedBytes += census.liveBytes();
            cachedBytes += census.cached() * caches.sizeClass().blockSize();
            slabCount += census.slabs();
        }
        requireEqual(slabs.liveStates(), liveBlocks, "no slot outside a slab is live");

        PoolStats stats = pool.stats();
        requireEqual(stats.liveBlocks(), liveBlocks, "liveBlocks counts the live slots");
        requireEqual(stats.largeBlocks(), large.live(), "largeBlocks counts the large blocks");
        requireEqual(stats.usedBytes(), usedBytes, "usedBytes adds up the live slots");
        requireEqual(stats.cachedBytes(), cachedBytes, "cachedBytes adds up the cached slots");
        requireEqual(
                stats.slabsByOccupancy().stream().mapToLong(Long::longValue).sum(),
                slabCount,
                "slabsByOccupancy counts each slab once");
        require(
                usedBytes + cachedBytes <= stats.committedBytes() && stats.committedBytes() <= stats.maxBytes(),
                "used + cached <= committed <= max",
                usedBytes,
                cachedBytes,
                stats.committedBytes(),
                stats.maxBytes());
        require(stats.allocations() >= liveBlocks, "every live block was counted", stats.allocations(), liveBlocks);
        require(
                pool.gate.isOpen() == (stats.pending() == 0 && !pool.admission.isClosed()),
                "the gate is shut only for waiters, or for good",
                stats.pending());
    }
}
