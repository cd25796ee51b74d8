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
 * The caches of one size class, and which thread uses which.
 *
 * <p>A platform thread takes the <em>seat</em> that its id maps to, and keeps it for life. Virtual threads, and threads
 * whose seat is taken, share a few <em>stripes</em> for the price of a lock. A virtual thread that allocates a lot is
 * offered a seat too, from a row of their own. The tables are of fixed size, and a thread holds no reference to them.
 */
public final class Caches {

    private static final int PLATFORM_SEATS = 512;
    private static final int VIRTUAL_SEATS = 64;

    /** Each stripe offers a seat to whoever makes one in this many of its allocations, which favours the busy. */
    private static final int OFFER_EVERY = 4096;

    private static final int STRIPES =
            (int) Bits.ceilPowerOfTwo(4L * Runtime.getRuntime().availableProcessors());

    /** The open caches and what the closed ones did, swapped together so that totals never dip. */
    record Roster(List<Cache> open, CacheCounts closed) {}

    volatile Roster roster = new Roster(List.of(), CacheCounts.ZERO);

    /** Written under this object's lock. A racing reader looks only at the final owner, unless the seat is its own. */
    private final @Nullable Cache[] seats = new Cache[PLATFORM_SEATS + VIRTUAL_SEATS];

    private final AtomicReferenceArray<@Nullable Cache> stripes = new AtomicReferenceArray<>(STRIPES);

    private final SizeClass sizeClass;
    private final Gate gate;
    private final LongAdder uncachedAllocations = new LongAdder();
    private final LongAdder uncachedFrees = new LongAdder();
    private volatile int capacity;

    public Caches(SizeClass sizeClass, Gate gate, int capacity) {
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

    /** Returns a slot's next handle, or {@code NONE} if neither this thread's cache nor the slabs have one. */
    public long take() {
        Thread thread = Thread.currentThread();
        Cache seat = seatOf(thread);
        if (seat == null) {
            return takeFromStripe(thread);
        }
        long handle = seat.pop();
        return handle != NONE ? handle : seat.miss();
    }

    /** Caches a slot under its next handle. */
    public void give(long handle) {
        Thread thread = Thread.currentThread();
        Cache seat = seatOf(thread);
        if (seat == null) {
            giveToStripe(thread, handle);
        } else if (!seat.push(handle)) {
            seat.overflow(handle);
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
    public void giveUncached(long handle) {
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
            if (stripe.hasRoom()) {
                stripe.pushAlone(handle);
            } else {
                stripe.makeRoomAndPush(handle);
            }
        } finally {
            stripe.unlock();
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private @Nullable Cache seatOf(Thread thread) {
        Cache seat = seats[seatIndex(thread)];
        if (seat != null && seat.owner == thread) {
            return seat;
        }
        return thread.isVirtual() || (seat != null && !seat.isAbandoned()) ? null : claimSeat(thread);
    }

    private static int seatIndex(Thread thread) {
        int id = (int) thread.threadId();
        return thread.isVirtual() ? PLATFORM_SEATS + (id & (VIRTUAL_SEATS - 1)) : id & (PLATFORM_SEATS - 1);
    }

    private @Nullable Cache claimSeat(Thread thread) {
        int index = seatIndex(thread);
        Cache previous = seats[index];
        if (previous != null && previous.isAbandoned()) {
            close(previous);
        }
        synchronized (this) {
            if (seats[index] != null) {
                return null;
            }
            seats[index] = open(Kind.SEAT, thread);
            return seats[index];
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

    /** Drains and forgets a cache that has no user any more. */
    public void close(Cache cache) {
        cache.alert();
        cache.shrinkTo(0);
        synchronized (this) {
            List<Cache> open = new ArrayList<>(roster.open);
            if (open.remove(cache)) {
                roster = new Roster(open, roster.closed.plus(countsOf(cache, 0)));
                if (cache.kind == Kind.SEAT && cache.owner != null) {
                    seats[seatIndex(cache.owner)] = null;
                }
            }
        }
    }

    /** Empties the shared caches, and alerts the local ones. */
    public void drain() {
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
