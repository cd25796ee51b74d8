package io.slabpool;

import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import io.slabpool.cache.CacheInvariants;
import io.slabpool.cache.LimitState;
import io.slabpool.cache.SizeClassCaches;
import io.slabpool.cache.Sizing;
import io.slabpool.core.Engine;
import io.slabpool.housekeeper.Upkeeps;
import io.slabpool.limit.Admissions;
import io.slabpool.slab.SlabInvariants;
import io.slabpool.slab.SlabInvariants.Census;
import io.slabpool.store.StoreInvariants;
import java.util.Set;

/** Recounts a pool from its masks, caches, state table and pages, and compares that with what each layer believes. */
public final class Invariants {

    private Invariants() {}

    /**
     * Checks every layer. No call to the pool may be in flight; the housekeeper is kept out meanwhile.
     *
     * @throws AssertionError naming the first invariant that does not hold
     */
    public static void check(Pool pool) {
        Engine engine = (Engine) pool;
        StoreInvariants.whileKeptOut(
                engine.stores, () -> Upkeeps.whileKeptOut(engine.upkeep, () -> checkLayers(engine)));
    }

    /** The same for the layers that an error must leave whole. A block that it has lost still counts as taken. */
    public static void checkAfterError(Pool pool) {
        Engine engine = (Engine) pool;
        SlabInvariants slabs = new SlabInvariants(engine.classes);
        slabs.checkLargeBlocks(slabs.largeBlocksWithoutHandle());
        engine.classes
                .withEntryClasses()
                .forEach(sizeClass -> slabs.check(
                        sizeClass,
                        sizeClass.hasHandles()
                                ? CacheInvariants.handlesIn(engine.caches.classCaches(sizeClass.index()))
                                : new long[0]));
        slabs.checkAccounts();
        CacheInvariants.checkBudget(engine.caches);
        CacheInvariants.checkOffsets(engine.caches, engine::offset);
        StoreInvariants.checkIndexes(engine.stores);
        require(engine.admission.pending() == 0, "nobody is left waiting");
    }

    private static void checkLayers(Engine pool) {
        SlabInvariants slabs = new SlabInvariants(pool.classes);
        Set<Long> blocksOfStores = StoreInvariants.check(pool.stores);
        Census large = slabs.checkLargeBlocks(blocksOfStores);
        Census entries = slabs.checkEntryClasses(blocksOfStores);
        long liveBlocks = large.live() + entries.live();
        long usedBytes = large.liveBytes() + entries.liveBytes();
        long cachedBytes = 0;
        long slabCount = entries.slabs();
        for (SizeClassCaches classCaches : pool.caches.allClassCaches()) {
            Census census = slabs.check(classCaches.sizeClass(), CacheInvariants.check(classCaches));
            liveBlocks += census.live();
            usedBytes += census.liveBytes();
            cachedBytes += census.cached() * classCaches.sizeClass().blockSize();
            slabCount += census.slabs();
        }
        slabs.checkAccounts();
        CacheInvariants.checkOffsets(pool.caches, pool::offset);
        long granted = CacheInvariants.checkBudget(pool.caches);
        long budget = pool.settings.maxCachedSize();
        require(budget == Sizing.DERIVED || granted <= budget, "the caches are within max-cached-size", granted);

        PoolStats stats = new PoolStats(pool);
        requireEqual(stats.liveBlocks(), liveBlocks, "liveBlocks counts the live slots");
        requireEqual(stats.largeBlocks(), large.live(), "largeBlocks counts the large blocks");
        requireEqual(stats.usedBytes(), usedBytes, "usedBytes adds up the live slots");
        requireEqual(stats.cachedBytes(), cachedBytes, "cachedBytes adds up the cached slots");
        requireEqual(
                stats.slabsByOccupancy().stream().mapToLong(Long::longValue).sum(),
                slabCount,
                "slabsByOccupancy counts each slab once");
        require(
                usedBytes + cachedBytes <= stats.committedBytes()
                        && (stats.committedBytes() <= stats.maxBytes()
                                || pool.slabs.owesPages()
                                || pool.slabs.isOverdrawn()
                                || !pool.settings.geometry().backEnd().canRelease()),
                "used + cached <= committed <= max",
                usedBytes,
                cachedBytes,
                stats.committedBytes(),
                stats.maxBytes());
        require(stats.allocations() >= liveBlocks, "every live block was counted", stats.allocations(), liveBlocks);
        boolean dry = pool.limitState.exhaustion() != LimitState.NOT_EXHAUSTED;
        require(!dry || cachedBytes == 0, "nothing is cached in an exhaustion", cachedBytes);
        boolean overdrawn = Admissions.isOverdrawn(pool.admission);
        require(overdrawn || !pool.slabs.isOverdrawn(), "no slot beyond max-size is at hand unchecked");
        require(
                (pool.limitState.isOpen() || dry) == (stats.pending() == 0 && !pool.admission.isClosed() && !overdrawn),
                "the limit state is shut only for waiters, for a lowered limit, or for good",
                stats.pending());
    }
}
