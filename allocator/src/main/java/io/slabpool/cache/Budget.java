package io.slabpool.cache;

import io.slabpool.os.PollingLock;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.LongSupplier;

/**
 * The bytes of capacity that all of a pool's caches share, and the list of those that hold some. A cache that holds none
 * is empty, so nobody who looks for cached slots need visit it. Thread-safe.
 */
@SuppressWarnings("NonAtomicVolatileUpdate") // every write is under the lock
final class Budget {

    /**
     * A request that the budget could not meet.
     *
     * @param worth how many slots a second each byte would keep from going through the slabs
     */
    record Bid(double worth, long bytes) {}

    private static final int MOST_BIDS = 1024;

    final List<Cache> holders = new ArrayList<>();

    private final PollingLock lock = new PollingLock();
    private final LongSupplier limit;
    private List<Bid> bids = new ArrayList<>();

    // Written under the lock.
    private volatile long granted;
    private volatile int sharedHolders;
    private volatile int localHolders;
    private volatile int round = 1;
    private volatile boolean heldBackThisRound;
    private volatile boolean heldBackLastRound;

    private final AtomicBoolean renewalAsked = new AtomicBoolean();

    /** Keeps what a round has taken from one cache for the better bids, and from going straight back. */
    private volatile double leastWorth;

    Budget(LongSupplier limit) {
        this.limit = limit;
    }

    long limit() {
        return limit.getAsLong();
    }

    long granted() {
        return granted;
    }

    /** Whether more caches may set out to earn capacity, and still leave those that have some room to grow. */
    boolean hasRoomToSpare() {
        return granted <= limit() - limit() / 4;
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

    /** Under the cache's lock: grants it up to {@code slots} more, and takes a bid for the rest. Returns how many. */
    int grant(Cache cache, int slots, long slotSize, double worth) {
        if (cache.bidRound == round && affordable(slots, slotSize, worth) == 0) {
            return 0; // caches that are held back ask all the time
        }
        lock.lock();
        try {
            int given = affordable(slots, slotSize, worth);
            if (given < slots) {
                if (cache.bidRound != round && bids.size() < MOST_BIDS) {
                    bids.add(new Bid(worth, (slots - given) * slotSize));
                }
                cache.bidRound = round;
                heldBackThisRound = true;
            }
            charge(cache, cache.charged + given, slotSize);
            return given;
        } finally {
            lock.unlock();
        }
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

    /** Ends a round, and returns its bids. */
    List<Bid> closeBids() {
        lock.lock();
        try {
            List<Bid> closed = bids;
            bids = new ArrayList<>();
            heldBackLastRound = heldBackThisRound;
            heldBackThisRound = false;
            round++;
            return closed;
        } finally {
            lock.unlock();
        }
    }

    void askForRenewal() {
        renewalAsked.set(true);
    }

    /** Returns whether a holder has asked since the last call. */
    boolean takeRenewalRequest() {
        return renewalAsked.get() && renewalAsked.getAndSet(false);
    }

    void setLeastWorth(double worth) {
        leastWorth = worth;
    }

    private int affordable(int slots, long slotSize, double worth) {
        return worth < leastWorth ? 0 : Math.clamp((limit() - granted) / slotSize, 0, slots);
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
