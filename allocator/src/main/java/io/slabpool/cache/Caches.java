package io.slabpool.cache;

import io.slabpool.os.PollingLock;
import io.slabpool.slab.Geometry;
import io.slabpool.slab.SizeClasses;
import io.slabpool.slab.Slabs;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.function.Predicate;

/** All the caches of one pool: a {@link SizeClassCaches} for each size class, and what they share. Thread-safe. */
public final class Caches {

    final Budget budget = new Budget(this::budgetBytes);

    private final LimitState limitState = new LimitState();
    private final CacheDrainer drainer = new CacheDrainer(budget);
    private final PollingLock resizing = new PollingLock();
    private final CacheTable cacheTable;
    private final Promotion promotion;
    private final Thrashing thrashing;
    private final SizeClassCaches[] allClassCaches;
    private final Geometry geometry;
    private final Slabs slabs;
    private final long maxCachedSize;
    private final Runnable roomWasMade;

    private volatile int cacheSize;
    private volatile long largestCache;

    private long lastTended;

    /**
     * @param maxCachedSize the budget in bytes, or {@link Sizing#DERIVED}
     * @param clock in nanoseconds
     * @param roomWasMade runs when slots have gone to their slabs while the limit state was not open
     */
    public Caches(SizeClasses classes, int cacheSize, long maxCachedSize, LongSupplier clock, Runnable roomWasMade) {
        this.roomWasMade = roomWasMade;
        this.geometry = classes.geometry();
        this.slabs = classes.slabs();
        this.maxCachedSize = maxCachedSize;
        this.thrashing = new Thrashing(geometry, slabs);
        CacheTable table = new CacheTable(classes.all().size());
        this.cacheTable = table;
        this.promotion = new Promotion(table, budget);
        this.allClassCaches = classes.all().stream()
                .map(sizeClass ->
                        new SizeClassCaches(sizeClass, table, limitState, budget, promotion, thrashing, clock))
                .toArray(SizeClassCaches[]::new);
        setCacheSize(cacheSize);
    }

    public LimitState limitState() {
        return limitState;
    }

    public CacheTable cacheTable() {
        return cacheTable;
    }

    public SizeClassCaches classCaches(int sizeClass) {
        return allClassCaches[sizeClass];
    }

    public List<SizeClassCaches> allClassCaches() {
        return List.of(allClassCaches);
    }

    public Thrashing thrashing() {
        return thrashing;
    }

    /** Has each cache ask the sampler again at its next lease. */
    public void forgetSampling() {
        for (SizeClassCaches classCaches : allClassCaches) {
            classCaches.roster.open().forEach(cache -> cache.sampleShift = SlotStack.ASK_THE_SAMPLER);
        }
    }

    public int cacheSize() {
        return cacheSize;
    }

    public long budgetBytes() {
        return maxCachedSize != Sizing.DERIVED
                ? maxCachedSize
                : Sizing.defaultBudget(slabs.maxSize(), slabs.backedBytes(), largestCache);
    }

    public boolean areHeldBackByBudget() {
        return budget.holdsCachesBack();
    }

    /** Whether a sweep may find slots or capacity to take back. */
    public boolean needSweep() {
        return budget.hasSharedHolders();
    }

    /** Whether a local cache may hold slots, which come back without any call if its thread ends. */
    public boolean someAreOutOfReach() {
        return budget.hasLocalHolders();
    }

    public void setCacheSize(int slots) {
        resizing.lock();
        try {
            long largest = 0;
            for (SizeClassCaches classCaches : allClassCaches) {
                long slotSize = classCaches.sizeClass().blockSize();
                classCaches.setCeiling(Sizing.ceiling(geometry, slotSize, slots));
                largest = Math.max(largest, Math.min(classCaches.ceiling(), slabs.maxSize() / slotSize) * slotSize);
            }
            cacheSize = slots;
            largestCache = largest;
            takeSlots(cache -> cache.claimAbove(cache.classCaches.ceiling()), true);
        } finally {
            resizing.unlock();
        }
    }

    /**
     * Follows the shutting of the limit state: empties the shared caches, which keep their capacity while they are in
     * use.
     */
    public void drain() {
        drainer.run(Cache::claimForSearch, true);
    }

    /** Empties the shared caches, which must then earn their capacity anew. */
    public void reset() {
        takeSlots(cache -> cache.claimAbove(0), true);
        closeAbandoned();
    }

    /** Evicts what is cold, and takes the capacity of caches that are hardly used. */
    public void sweep(long now) {
        takeSlots(cache -> cache.claimCold(now), false);
        closeAbandoned();
    }

    /** Sends a crowd back to the core caches, and halves the largest caches if the budget is short. For one thread at a time. */
    public void tend(long now) {
        if (Math.abs(now - lastTended) >= Sizing.OBSERVATION) {
            lastTended = now;
            if (promotion.findsCrowd(allClassCaches, now)) {
                takeSlots(cache -> cache.kind == Cache.Kind.THREAD && cache.claimAbove(0), false);
            }
            if (budget.nextRound()) {
                long average = budget.average();
                takeSlots(cache -> budget.halveIfLarge(cache, average), false);
            }
        }
    }

    /** A slot that is taken just as it is pushed leaves its owner below the ceiling, so that free tells no waiter. */
    private void takeSlots(Predicate<Cache> claim, boolean alertLocal) {
        if (drainer.run(claim, alertLocal) && !limitState.isOpen()) {
            roomWasMade.run();
        }
    }

    private void closeAbandoned() {
        for (SizeClassCaches classCaches : allClassCaches) {
            classCaches.closeAbandoned();
        }
    }
}
