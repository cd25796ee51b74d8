package io.slabpool.cache;

import io.slabpool.os.PollingLock;
import io.slabpool.slab.Shape;
import io.slabpool.slab.SizeClasses;
import io.slabpool.slab.Slabs;
import java.util.List;
import java.util.function.LongSupplier;

/** All the caches of one pool: a {@link Family} for each size class, and what they share. Thread-safe. */
public final class Caches {

    final Budget budget = new Budget(this::budgetBytes);

    private final Gate gate = new Gate();
    private final Raid raid = new Raid(budget);
    private final PollingLock resizing = new PollingLock();
    private final Seats seats;
    private final Family[] families;
    private final Shape shape;
    private final Slabs slabs;
    private final long maxCachedSize;

    private volatile int cacheSize;
    private volatile long largestCache;

    private long lastTended;

    /** Takes the budget in bytes, or {@link Sizing#DERIVED}, and a clock in nanoseconds. */
    public Caches(SizeClasses classes, int cacheSize, long maxCachedSize, LongSupplier clock) {
        this.shape = classes.shape();
        this.slabs = classes.slabs();
        this.maxCachedSize = maxCachedSize;
        Seats table = new Seats(classes.all().size());
        this.seats = table;
        this.families = classes.all().stream()
                .map(sizeClass -> new Family(sizeClass, table, gate, budget, clock))
                .toArray(Family[]::new);
        setCacheSize(cacheSize);
    }

    public Gate gate() {
        return gate;
    }

    public Seats seats() {
        return seats;
    }

    public Family family(int sizeClass) {
        return families[sizeClass];
    }

    public List<Family> families() {
        return List.of(families);
    }

    public int cacheSize() {
        return cacheSize;
    }

    public long budgetBytes() {
        return maxCachedSize != Sizing.DERIVED
                ? maxCachedSize
                : Sizing.defaultBudget(shape.maxSize(), slabs.backedBytes(), largestCache);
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
            for (Family family : families) {
                long slotSize = family.sizeClass().blockSize();
                family.setCeiling(Sizing.ceiling(shape, slotSize, slots));
                largest = Math.max(largest, Math.min(family.ceiling(), shape.maxSize() / slotSize) * slotSize);
            }
            cacheSize = slots;
            largestCache = largest;
            raid.run(cache -> cache.claimAbove(cache.family.ceiling()), true);
        } finally {
            resizing.unlock();
        }
    }

    /** Follows the shutting of the gate: empties the shared caches, which keep their capacity while they are in use. */
    public void drain() {
        raid.run(Cache::claimForSearch, true);
    }

    /** Empties the shared caches, which must then earn their capacity anew. */
    public void reset() {
        raid.run(cache -> cache.claimAbove(0), true);
        closeAbandoned();
    }

    /** Evicts what is cold, and takes the capacity of caches that are hardly used. */
    public void sweep(long now) {
        raid.run(cache -> cache.claimCold(now), false);
        closeAbandoned();
    }

    /** If the budget is short, halves the largest caches. For one thread at a time. */
    public void tend(long now) {
        if (Math.abs(now - lastTended) >= Sizing.OBSERVATION) {
            lastTended = now;
            if (budget.nextRound()) {
                long average = budget.average();
                raid.run(cache -> budget.halveIfLarge(cache, average), false);
            }
        }
    }

    private void closeAbandoned() {
        for (Family family : families) {
            family.closeAbandoned();
        }
    }
}
