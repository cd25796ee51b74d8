package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.cache.Cache.Kind;
import io.slabpool.slab.SizeClass;
import io.slabpool.support.Bits;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * The caches of one size class, and their coming and going.
 *
 * <p>A platform thread takes its {@linkplain Seats seat} on first use, and keeps it for life. Virtual threads, and
 * threads whose seat is taken, share a few <em>stripes</em> for the price of a lock. A virtual thread that allocates a
 * lot is offered a seat too.
 */
public final class Caches {

    /** Each stripe offers a seat to whoever makes one in this many of its allocations, which favours the busy. */
    private static final int OFFER_EVERY = 4096;

    private static final int STRIPES =
            (int) Bits.ceilPowerOfTwo(4L * Runtime.getRuntime().availableProcessors());

    /** The open caches and what the closed ones did, swapped together so that totals never dip. */
    record Roster(List<Cache> open, CacheCounts closed) {}

    volatile Roster roster = new Roster(List.of(), CacheCounts.ZERO);

    private final Seats seats;
    private final AtomicReferenceArray<@Nullable Cache> stripes = new AtomicReferenceArray<>(STRIPES);

    private final SizeClass sizeClass;
    private final Gate gate;
    private final LongAdder uncachedAllocations = new LongAdder();
    private final LongAdder uncachedFrees = new LongAdder();
    private volatile int capacity;

    public Caches(SizeClass sizeClass, Seats seats, Gate gate, int capacity) {
        this.seats = seats;
        this.sizeClass = sizeClass;
        this.gate = gate;
        this.capacity = Cache.limit(capacity);
    }

    public SizeClass sizeClass() {
        return sizeClass;
    }

    Gate gate() {
        return gate;
    }

    int capacity() {
        return capacity;
    }

    /** How many slots a cache may hold at the moment. */
    int room() {
        return gate.isOpen() ? capacity : 0;
    }

    /** For a thread without a seat: returns a slot's next handle, or {@code NONE} if there is none to be had. */
    public long take() {
        Thread thread = Thread.currentThread();
        Cache seat = thread.isVirtual() ? null : claimSeat(thread);
        return seat != null ? seat.take() : takeFromStripe(thread);
    }

    /** For a thread without a seat: caches a slot under its next handle. */
    public void give(long handle) {
        Thread thread = Thread.currentThread();
        Cache seat = thread.isVirtual() ? null : claimSeat(thread);
        if (seat == null) {
            giveToStripe(thread, handle);
        } else {
            seat.give(handle);
        }
    }

    /** Like {@link #take}, straight from the slabs. */
    public long takeUncached() {
        long handle = sizeClass.take();
        if (handle != NONE) {
            uncachedAllocations.increment();
        }
        return handle;
    }

    /** Like {@link #give}, straight to the slabs. */
    private void giveUncached(long handle) {
        uncachedFrees.increment();
        sizeClass.give(handle);
    }

    private long takeFromStripe(Thread thread) {
        Cache stripe = lockStripe(thread);
        if (stripe == null) {
            return takeUncached();
        }
        long handle;
        try {
            handle = stripe.popOrRefill();
        } finally {
            stripe.unlock();
        }
        if ((stripe.pops & (OFFER_EVERY - 1)) == 0 && handle != NONE) { // a harmless race
            claimSeat(thread);
        }
        return handle;
    }

    private void giveToStripe(Thread thread, long handle) {
        Cache stripe = lockStripe(thread);
        if (stripe == null) {
            giveUncached(handle);
            return;
        }
        try {
            stripe.pushAndMakeRoom(handle);
        } finally {
            stripe.unlock();
        }
    }

    /** Returns a new cache in the thread's seat, or null if a living thread sits there. */
    private @Nullable Cache claimSeat(Thread thread) {
        Cache previous = seats.get(thread, sizeClass.index());
        if (previous != null) {
            if (!previous.isAbandoned()) {
                return null;
            }
            close(previous);
        }
        synchronized (this) {
            if (seats.get(thread, sizeClass.index()) != null) {
                return null;
            }
            Cache cache = open(Kind.SEAT, thread);
            seats.set(thread, sizeClass.index(), cache);
            return cache;
        }
    }

    /** Locks the thread's stripe, or the next that is free. */
    private @Nullable Cache lockStripe(Thread thread) {
        for (int probe = 0; probe < STRIPES; probe++) {
            int index = ((int) thread.threadId() + probe) & (STRIPES - 1);
            Cache stripe = stripes.get(index);
            if (stripe == null) {
                stripe = openStripe(index);
            }
            if (stripe.tryLock()) {
                return stripe;
            }
        }
        return null;
    }

    private synchronized Cache openStripe(int index) {
        Cache stripe = stripes.get(index);
        if (stripe == null) {
            stripe = open(Kind.STRIPE, null);
            stripes.set(index, stripe);
        }
        return stripe;
    }

    public Cache openLocal() {
        return open(Kind.LOCAL, Thread.currentThread());
    }

    private synchronized Cache open(Kind kind, @Nullable Thread owner) {
        Cache cache = new Cache(this, kind, owner);
        List<Cache> open = new ArrayList<>(roster.open);
        open.add(cache);
        roster = new Roster(open, roster.closed);
        return cache;
    }

    /** Empties and forgets a cache that has no user any more. */
    public void close(Cache cache) {
        cache.alert();
        cache.shrinkTo(0);
        synchronized (this) {
            List<Cache> open = new ArrayList<>(roster.open);
            if (open.remove(cache)) {
                roster = new Roster(open, roster.closed.plus(countsOf(cache, 0)));
                if (cache.kind == Kind.SEAT && cache.owner != null) {
                    seats.set(cache.owner, sizeClass.index(), null);
                }
            }
        }
    }

    /** Empties the shared caches, and alerts the local ones. */
    public void evictAll() {
        shrinkAllTo(0);
    }

    public void setCapacity(int slots) {
        capacity = Cache.limit(slots);
        shrinkAllTo(capacity);
    }

    private void shrinkAllTo(int keep) {
        for (Cache cache : roster.open) {
            if (cache.isAbandoned()) {
                close(cache);
            } else if (cache.kind == Kind.LOCAL) {
                cache.alert();
            } else {
                cache.shrinkTo(keep);
            }
        }
    }

    /** Closes the caches of dead threads and evicts what is cold. Returns whether slots are left for a later sweep. */
    public boolean sweep() {
        boolean slotsLeft = false;
        for (Cache cache : roster.open) {
            if (cache.isAbandoned()) {
                close(cache);
            } else if (cache.kind != Kind.LOCAL && cache.isInUse()) {
                cache.evictCold();
                slotsLeft |= cache.size() > 0;
            }
        }
        return slotsLeft;
    }

    public CacheCounts counts() {
        Roster now = roster;
        long uncached = uncachedAllocations.sum();
        CacheCounts total =
                now.closed.plus(new CacheCounts(uncached - uncachedFrees.sum(), 0, 0, uncached, uncached, 0));
        for (Cache cache : now.open) {
            total = total.plus(countsOf(cache, cache.isInUse() ? capacity : 0));
        }
        return total;
    }

    private static CacheCounts countsOf(Cache cache, int capacity) {
        return new CacheCounts(cache.lent(), cache.size(), capacity, cache.pops, cache.misses, cache.evictions);
    }
}
