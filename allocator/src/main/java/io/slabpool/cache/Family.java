package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.cache.Cache.Kind;
import io.slabpool.os.Cores;
import io.slabpool.os.PollingLock;
import io.slabpool.slab.SizeClass;
import io.slabpool.support.Bits;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The caches of one size class, and their coming and going.
 *
 * <p>A platform thread takes its {@linkplain Seats seat} on first use, and keeps it for life. Virtual threads, and
 * threads whose seat is taken, use their core's <em>stripe</em> for the price of a lock. A virtual thread that allocates
 * a lot is offered a seat too.
 */
public final class Family {

    /** A stripe looks at one in this many of its allocations, and offers a seat to a thread that it sees twice running. */
    private static final int OFFER_EVERY = 2048;

    private static final int CORES =
            (int) Bits.ceilPowerOfTwo(Runtime.getRuntime().availableProcessors());

    /** A core has spares, for when its stripe is locked by a thread that has lost the core. */
    private static final int STRIPES = 4 * CORES;

    /** The open caches and what the closed ones did, swapped together so that totals never dip. */
    record Roster(List<Cache> open, CacheCounts closed) {}

    volatile Roster roster = new Roster(List.of(), CacheCounts.ZERO);

    /** Guards the writing of the roster, the stripes and this class's seats. */
    private final PollingLock lock = new PollingLock();

    private final AtomicReferenceArray<@Nullable Cache> stripes = new AtomicReferenceArray<>(STRIPES);
    private final SizeClass sizeClass;
    private final Seats seats;
    private final Gate gate;
    private final Budget budget;
    private final LongSupplier clock;

    /** The most slots that one cache may earn. */
    private volatile int ceiling;

    Family(SizeClass sizeClass, Seats seats, Gate gate, Budget budget, LongSupplier clock) {
        this.sizeClass = sizeClass;
        this.seats = seats;
        this.gate = gate;
        this.budget = budget;
        this.clock = clock;
    }

    public SizeClass sizeClass() {
        return sizeClass;
    }

    public int ceiling() {
        return ceiling;
    }

    void setCeiling(int slots) {
        ceiling = slots;
    }

    boolean isShared() {
        return roster.open.size() > 1;
    }

    Gate gate() {
        return gate;
    }

    Budget budget() {
        return budget;
    }

    long now() {
        return clock.getAsLong();
    }

    /** For a thread without a seat: returns a slot's next handle, or {@code NONE} if there is none to be had. */
    public long take() {
        if (!gate.isOpen()) {
            return NONE;
        }
        Thread thread = Thread.currentThread();
        Cache seat = thread.isVirtual() ? null : claimSeat(thread);
        return seat != null ? seat.take() : takeFromStripe(thread);
    }

    /** For a thread without a seat: caches a slot under its next handle. */
    public void give(long handle) {
        Thread thread = Thread.currentThread();
        Cache seat = thread.isVirtual() ? null : claimSeat(thread);
        if (seat == null) {
            giveToStripe(handle);
        } else {
            seat.give(handle);
        }
    }

    private long takeFromStripe(Thread thread) {
        Cache stripe = lockStripe();
        if (stripe == null) {
            return sizeClass.take(false, false);
        }
        long handle;
        try {
            handle = stripe.popOrRefill();
        } finally {
            stripe.unlock();
        }
        if ((stripe.pops & (OFFER_EVERY - 1)) == 0 && handle != NONE) {
            offerSeat(stripe, thread);
        }
        return handle;
    }

    /** Races here are harmless. */
    private void offerSeat(Cache stripe, Thread thread) {
        if (stripe.lastSuitor == thread.threadId()) {
            claimSeat(thread);
        }
        stripe.lastSuitor = thread.threadId();
    }

    private void giveToStripe(long handle) {
        Cache stripe = lockStripe();
        if (stripe == null) {
            sizeClass.give(handle);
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
        lock.lock();
        try {
            if (seats.get(thread, sizeClass.index()) != null) {
                return null;
            }
            Cache cache = enrol(Kind.SEAT, thread);
            seats.set(thread, sizeClass.index(), cache);
            return cache;
        } finally {
            lock.unlock();
        }
    }

    /** Locks the first of the core's stripes that is free. */
    private @Nullable Cache lockStripe() {
        int core = Cores.current();
        for (int spare = 0; spare < STRIPES; spare += CORES) {
            int index = (core + spare) & (STRIPES - 1);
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

    private Cache openStripe(int index) {
        lock.lock();
        try {
            Cache stripe = stripes.get(index);
            if (stripe == null) {
                stripe = enrol(Kind.STRIPE, null);
                stripes.set(index, stripe);
            }
            return stripe;
        } finally {
            lock.unlock();
        }
    }

    public Cache openLocal() {
        lock.lock();
        try {
            return enrol(Kind.LOCAL, Thread.currentThread());
        } finally {
            lock.unlock();
        }
    }

    private Cache enrol(Kind kind, @Nullable Thread owner) {
        Cache cache = new Cache(this, kind, owner);
        List<Cache> open = new ArrayList<>(roster.open);
        open.add(cache);
        roster = new Roster(open, roster.closed);
        return cache;
    }

    /** Empties and forgets a cache that has no user any more. */
    public void close(Cache cache) {
        cache.alert();
        cache.empty();
        lock.lock();
        try {
            List<Cache> open = new ArrayList<>(roster.open);
            if (open.remove(cache)) {
                roster = new Roster(open, roster.closed.plus(countsOf(cache)));
                if (cache.kind == Kind.SEAT && cache.owner != null) {
                    seats.set(cache.owner, sizeClass.index(), null);
                }
            }
        } finally {
            lock.unlock();
        }
    }

    void closeAbandoned() {
        for (Cache cache : roster.open) {
            if (cache.isAbandoned()) {
                close(cache);
            }
        }
    }

    public CacheCounts counts() {
        Roster now = roster;
        long direct = sizeClass.directAllocations();
        CacheCounts total = now.closed.plus(
                new CacheCounts(sizeClass.directBlocks(), 0, 0, direct + sizeClass.movableAllocations(), direct, 0));
        for (Cache cache : now.open) {
            total = total.plus(countsOf(cache));
        }
        return total;
    }

    private static CacheCounts countsOf(Cache cache) {
        return new CacheCounts(cache.lent(), cache.size(), cache.capacity, cache.pops, cache.misses, cache.evictions);
    }
}
