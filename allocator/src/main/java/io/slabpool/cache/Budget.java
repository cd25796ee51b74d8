package io.slabpool.cache;

import io.slabpool.os.PollingLock;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;

/**
 * The bytes of capacity that all of a pool's caches share, and the list of those that hold some. A cache that holds none
 * is empty, so nobody who looks for cached slots need visit it. Thread-safe.
 */
@SuppressWarnings("NonAtomicVolatileUpdate") // each has one writer at a time
final class Budget {

    final List<Cache> holders = new ArrayList<>();

    private final PollingLock lock = new PollingLock();
    private final LongSupplier limit;

    // Written under the lock.
    private volatile long granted;
    private volatile int sharedHolders;
    private volatile int localHolders;

    // Hints, which may be written in any order. The housekeeper counts the rounds.
    private volatile int round = 1;
    private volatile boolean heldBackThisRound;
    private volatile boolean heldBackLastRound;

    /** Whether one that was held back in this round has no more than the average. Only then would halving others help. */
    private volatile boolean starved;

    Budget(LongSupplier limit) {
        this.limit = limit;
    }

    long limit() {
        return limit.getAsLong();
    }

    long granted() {
        return granted;
    }

    /** Whether at least that share of the budget has not been granted. */
    boolean hasFreeOneIn(int parts) {
        return granted <= limit() - limit() / parts;
    }

    boolean hasSharedHolders() {
        return sharedHolders > 0;
    }

    boolean hasLocalHolders() {
        return localHolders > 0;
    }

    /** Whether a cache has lately earned capacity that it could not be given. */
    boolean holdsCachesBack() {
        return heldBackThisRound || heldBackLastRound;
    }

    /** Under the cache's lock: grants it up to {@code slots} more, and returns how many. */
    int grant(Cache cache, int slots, long slotSize) {
        int given = 0;
        boolean mayGrow = cache.halvedInRound != round;
        if (mayGrow && affordable(slots, slotSize) > 0) { // those held back ask all the time
            lock.lock();
            try {
                given = affordable(slots, slotSize);
                charge(cache, cache.charged + given, slotSize);
            } finally {
                lock.unlock();
            }
        }
        if (given < slots && !starved) {
            heldBackThisRound = true;
            if (mayGrow && cache.charged * slotSize <= average()) {
                starved = true;
            }
        }
        return given;
    }

    /** Under the cache's lock: takes back all but {@code slots} of what it was granted. */
    void refund(Cache cache, int slots, long slotSize) {
        lock.lock();
        try {
            charge(cache, slots, slotSize);
        } finally {
            lock.unlock();
        }
    }

    void copyHoldersTo(List<Cache> copy) {
        lock.lock();
        try {
            for (int index = 0; index < holders.size(); index++) {
                copy.add(holders.get(index));
            }
        } finally {
            lock.unlock();
        }
    }

    /** Starts a round, and returns whether the budget was short in the one before. For one thread at a time. */
    boolean nextRound() {
        boolean wasShort = starved || granted > limit();
        starved = false;
        heldBackLastRound = heldBackThisRound;
        heldBackThisRound = false;
        round++;
        return wasShort;
    }

    /**
     * Under the cache's lock: halves it if it has more than the average, counting one that has nothing yet. It may not grow
     * again in this round, so that what it gives up goes to others. Returns whether it has made a claim.
     */
    boolean halveIfLarge(Cache cache, long average) {
        boolean large = cache.capacity * cache.classCaches.sizeClass().blockSize() > average;
        cache.halvedInRound = large ? round : cache.halvedInRound;
        return large && cache.claimAbove(cache.capacity / 2);
    }

    long average() {
        return granted / (sharedHolders + localHolders + 1);
    }

    private int affordable(int slots, long slotSize) {
        return Math.clamp((limit() - granted) / slotSize, 0, slots);
    }

    private void charge(Cache cache, int slots, long slotSize) {
        if (cache.charged == 0 && slots > 0) {
            holders.add(cache);
            cache.place = holders.size() - 1;
            countHolder(cache, 1);
        } else if (cache.charged > 0 && slots == 0) {
            Cache last = holders.removeLast();
            if (!last.equals(cache)) {
                holders.set(cache.place, last);
                last.place = cache.place;
            }
            countHolder(cache, -1);
        }
        granted += (slots - cache.charged) * slotSize;
        cache.charged = slots;
    }

    private void countHolder(Cache cache, int change) {
        if (cache.kind == Cache.Kind.LOCAL) {
            localHolders += change;
        } else {
            sharedHolders += change;
        }
    }
}
