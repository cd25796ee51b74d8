package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;
import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Cache.Kind;
import io.slabpool.os.Cores;
import io.slabpool.os.PollingLock;
import io.slabpool.slab.SizeClass;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * The caches of one size class, and their coming and going.
 *
 * <p>Threads use their core's <em>stripe</em> for the price of a lock. It is warm from the thread that ran before, and
 * however many slow threads there are, they need only one cache for each core. The first few platform threads get a
 * {@linkplain Seats seat} instead, and so does any thread that keeps a stripe to itself for a while.
 */
public final class Family {

    /** A stripe looks at one in this many of its allocations, and offers a seat to a thread that it sees twice running. */
    static final int LOOK_EVERY = 128;

    /** The same for a virtual thread, which is more likely to end before a seat has paid off. */
    static final int LOOK_AT_VIRTUAL_EVERY = 2048;

    /** How many seats go to whoever comes first: enough for a server's event loops. */
    static final int OPEN_SEATS = Math.max(8, 2 * Cores.IN_USE);

    /** The open caches and what the closed ones did, swapped together so that totals never dip. */
    record Roster(List<Cache> open, CacheCounts closed) {}

    volatile Roster roster = new Roster(List.of(), CacheCounts.ZERO);

    /** Guards the writing of the roster, and of this class's seats and stripes. */
    private final PollingLock lock = new PollingLock();

    private final SizeClass sizeClass;
    private final Seats seats;
    private final Gate gate;
    private final Budget budget;
    private final LongSupplier clock;

    /** The most slots that one cache may earn. */
    private volatile int ceiling;

    /** Written under the lock. */
    private volatile int seated;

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

    /** Returns a slot's next handle from the calling thread's cache, or {@code NONE} if there is none to be had. */
    public long take() {
        Cache seat = seats.own(sizeClass.index());
        // A search misses an entry that is being popped, so that one must go to this thread and not quietly to its
        // slab.
        if (seat != null && (seat.size() > 0 || !leaveIfStunted(seat))) {
            return seat.miss();
        }
        if (!gate.isOpen()) {
            return NONE;
        }
        seat = openSeat();
        return seat != null ? seat.miss() : takeFromStripe();
    }

    /** Caches a slot under its next handle in the calling thread's cache. */
    public void give(long handle) {
        Cache seat = seats.own(sizeClass.index());
        if (seat == null) {
            seat = openSeat();
        }
        if (seat != null) {
            seat.give(handle);
        } else {
            giveToStripe(handle);
        }
    }

    /** Follows a push above the ceiling of the calling thread's seat. */
    public void overflow() {
        Cache seat = requireNonNull(seats.own(sizeClass.index()));
        seat.overflow();
        leaveIfStunted(seat);
    }

    /** Among many seats, one that gets too little capacity is better off on a stripe, which many earn together. */
    private boolean leaveIfStunted(Cache seat) {
        boolean leaves = seat.stunted && seated > OPEN_SEATS;
        if (leaves) {
            close(seat);
        }
        return leaves;
    }

    private @Nullable Cache openSeat() {
        Thread thread = Thread.currentThread();
        return thread.isVirtual() || seated >= OPEN_SEATS ? null : claimSeat(thread);
    }

    private long takeFromStripe() {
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
        if ((stripe.pops & (LOOK_EVERY - 1)) == 0 && handle != NONE) {
            offerSeat(stripe, Thread.currentThread());
        }
        return handle;
    }

    /** Races here are harmless. */
    private void offerSeat(Cache stripe, Thread thread) {
        if (thread.isVirtual() && (stripe.pops & (LOOK_AT_VIRTUAL_EVERY - 1)) != 0) {
            return;
        }
        if (stripe.lastSuitor == thread.threadId() && budget.hasRoomToSpare()) {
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
    @SuppressWarnings("NonAtomicVolatileUpdate")
    private @Nullable Cache claimSeat(Thread thread) {
        Cache previous = seats.seatOf(thread, sizeClass.index());
        if (previous != null) {
            if (!previous.isAbandoned()) {
                return null;
            }
            close(previous);
        }
        lock.lock();
        try {
            if (seats.seatOf(thread, sizeClass.index()) != null) {
                return null;
            }
            Cache cache = enrol(new Cache(this, Kind.SEAT));
            seats.setSeat(thread, sizeClass.index(), cache);
            seated++;
            return cache;
        } finally {
            lock.unlock();
        }
    }

    /** Locks the first of the core's stripes that is free. */
    private @Nullable Cache lockStripe() {
        for (int index = Seats.core(); index < Seats.STRIPES; index += Seats.CORES) {
            Cache stripe = seats.stripe(index, sizeClass.index());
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
            Cache stripe = seats.stripe(index, sizeClass.index());
            if (stripe == null) {
                stripe = enrol(new Cache(this, Kind.STRIPE));
                seats.setStripe(index, sizeClass.index(), stripe);
            }
            return stripe;
        } finally {
            lock.unlock();
        }
    }

    public Cache openLocal() {
        lock.lock();
        try {
            return enrol(new Cache(this, Kind.LOCAL));
        } finally {
            lock.unlock();
        }
    }

    private Cache enrol(Cache cache) {
        List<Cache> open = new ArrayList<>(roster.open);
        open.add(cache);
        roster = new Roster(open, roster.closed);
        return cache;
    }

    /** Empties and forgets a cache that has no user any more. */
    @SuppressWarnings("NonAtomicVolatileUpdate")
    public void close(Cache cache) {
        cache.alert();
        cache.empty();
        lock.lock();
        try {
            List<Cache> open = new ArrayList<>(roster.open);
            if (open.remove(cache)) {
                roster = new Roster(open, roster.closed.plus(countsOf(cache)));
                if (cache.kind == Kind.SEAT && cache.owner != null) {
                    seats.setSeat(cache.owner, sizeClass.index(), null);
                    seated--;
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
        CacheCounts total = now.closed.plus(CacheCounts.direct(sizeClass));
        for (Cache cache : now.open) {
            total = total.plus(countsOf(cache));
        }
        return total;
    }

    private static CacheCounts countsOf(Cache cache) {
        return new CacheCounts(cache.lent(), cache.size(), cache.capacity, cache.pops, cache.misses, cache.evictions);
    }
}
