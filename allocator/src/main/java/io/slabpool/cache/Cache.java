package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.slab.SizeClass;
import io.slabpool.support.Bits;
import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A {@link Ring} and its traffic with the slabs: a miss refills it, and a full one evicts its oldest entries. */
public final class Cache extends Ring {

    enum Kind {
        /** Used by one thread. Others may take its slots. */
        SEAT,
        /** Used by whichever thread holds the lock. */
        STRIPE,
        /** Used by one thread, and out of everyone's reach while that thread lives. */
        LOCAL
    }

    /** The most slots that move under one hold of a size class's lock. */
    private static final int MAX_BATCH = 256;

    private static final int MAX_LENGTH = 1 << 30;
    private static final long[] NOTHING = {};
    private static final VarHandle LOCKED = Fields.handle(MethodHandles.lookup(), "locked", boolean.class);
    private static final VarHandle FAST_USER = Fields.handle(MethodHandles.lookup(), "fastUser", Thread.class);

    final Kind kind;
    final @Nullable Thread owner;

    private final Caches family;
    private final SizeClass sizeClass;

    @SuppressWarnings("unused") // through LOCKED
    private boolean locked;

    /**
     * A local cache's owner, while it may take the fast path. Nobody else can touch such a cache, but anyone can clear
     * this to have the owner look at the gate and the capacity. The owner reads it plainly, which lets the compiler
     * hoist a whole hot loop's checks: it sees an alert once it has synchronized with anything that came after, and
     * until then only goes on using slots that are its own.
     */
    private @Nullable Thread fastUser;

    // Written under the lock. Statistics read them in a harmless race.
    long misses;
    long evictions;
    private long popsAtLastSweep;

    /** What the last sweep left, oldest first. */
    private long[] lastSeen = NOTHING;

    @SuppressWarnings("unused") // keeps the next object off the ring's cache line
    private long q0, q1, q2, q3, q4, q5, q6, q7;

    Cache(Caches family, Kind kind, @Nullable Thread owner) {
        this.family = family;
        this.sizeClass = family.sizeClass();
        this.kind = kind;
        this.owner = owner;
    }

    @SuppressWarnings("ReferenceEquality")
    public boolean isFastFor(Thread thread) {
        return fastUser == thread;
    }

    /** By the owner of a local cache: obeys the capacity, and reopens the fast path unless the gate is shut. */
    public void resume() {
        FAST_USER.setVolatile(this, owner); // before reading the gate and the capacity, whose writers alert afterwards
        shrinkTo(family.capacity());
        if (!family.gate().isOpen()) {
            alert();
        }
    }

    void alert() {
        FAST_USER.setVolatile(this, (Thread) null);
    }

    /** By the owner of a seat: returns a slot's next handle, or {@code NONE}. */
    public long take() {
        long handle = pop();
        return handle != NONE ? handle : miss();
    }

    /** By the owner, after a failed pop. Returns {@code NONE} if the slabs have nothing or the gate is shut. */
    public long miss() {
        lock();
        try {
            return popOrRefill();
        } finally {
            unlock();
        }
    }

    /** By the owner: caches a slot. Returns false if it met the ceiling, as it does while the gate is shut. */
    public boolean give(long handle) {
        if (isOverfull()) { // the last overflow may have ended in an error, such as a stack overflow
            overflow();
        }
        if (push(handle)) {
            return true;
        }
        overflow();
        return false;
    }

    private void overflow() {
        lock();
        try {
            makeRoom();
        } finally {
            unlock();
        }
    }

    /** By the user, under the lock. */
    long popOrRefill() {
        return !isEmpty() || refill() ? popAlone() : NONE;
    }

    /** By the user, under the lock. */
    void pushAndMakeRoom(long handle) {
        if (isOverfull()) {
            makeRoom();
        }
        if (!push(handle)) {
            makeRoom();
        }
    }

    private boolean refill() {
        if (!family.gate().isOpen()) {
            return false;
        }
        int capacity = family.capacity();
        int batch = batchFor(capacity);
        if (entries.length < 2 * batch) {
            resize((int) Bits.ceilPowerOfTwo(2L * batch));
        }
        int count = sizeClass.refill(entries, batch);
        load(count);
        allow(capacity);
        misses += Math.min(count, 1);
        return count > 0;
    }

    /** Leaves the cache empty if the gate is shut. */
    private void makeRoom() {
        int room = family.room();
        if (room == 0) {
            evictOldest(size()); // only passing through, so not counted
        } else if (size() > room) {
            evictions += evictOldest(size() - 1 - room + batchFor(room));
        } else if (size() == entries.length) {
            resize(2 * entries.length);
        }
        allow(room);
    }

    /** Evicts all but the newest {@code keep} entries. Any thread may, unless the cache is local and its owner alive. */
    public void shrinkTo(int keep) {
        lock();
        try {
            int room = family.room();
            allow(room); // first, or the user could go on pushing up to the old ceiling
            evictOldest(size() - keep);
            allow(room);
        } finally {
            unlock();
        }
    }

    /**
     * Evicts what has lain untouched since the last call: all of an idle cache, the depths of a busy one. A slot's
     * handle changes with every use, so comparing entries tells which those are, at no cost to the user.
     */
    void evictCold() {
        lock();
        try {
            long[] seen = new long[size()];
            Arrays.setAll(seen, i -> entryAt(bottom + i)); // racy, but only a count comes of it
            int firstChanged = Arrays.mismatch(seen, lastSeen);
            int evicted = evictOldest(firstChanged < 0 ? seen.length : firstChanged);
            allow(family.room());
            lastSeen = Arrays.copyOfRange(seen, evicted, seen.length);
            popsAtLastSweep = pops;
        } finally {
            unlock();
        }
    }

    boolean isInUse() {
        return size() > 0 || pops != popsAtLastSweep;
    }

    /** Seeing a thread dead also makes all its writes visible. */
    boolean isAbandoned() {
        return owner != null && !owner.isAlive();
    }

    private int evictOldest(int count) {
        int claimed = count > 0 ? claimOldest(count) : 0;
        for (int left = claimed; left > 0; left -= MAX_BATCH) {
            sizeClass.evict(entries, (int) (bottom - left), Math.min(left, MAX_BATCH));
        }
        return claimed;
    }

    /** Half a cache, so that the next refill or eviction is as far off as it can be. */
    private static int batchFor(int capacity) {
        return Math.clamp(capacity / 2, 1, MAX_BATCH);
    }

    static int limit(long capacity) {
        return (int) Math.min(capacity, MAX_LENGTH - 1);
    }

    // The JDK's locks pay a second fence to unlock, which a stripe would pay on every call. This one can do without,
    // because it wakes nobody: the rare thread that must wait for it polls.

    boolean tryLock() {
        return LOCKED.compareAndSet(this, false, true);
    }

    void unlock() {
        LOCKED.setRelease(this, false);
    }

    private void lock() {
        boolean interrupted = false;
        for (int attempt = 0; !tryLock(); attempt++) {
            if (attempt < 256) {
                Thread.onSpinWait();
            } else {
                interrupted |= Thread.interrupted(); // or parking would return at once
                LockSupport.parkNanos(this, 20_000);
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
