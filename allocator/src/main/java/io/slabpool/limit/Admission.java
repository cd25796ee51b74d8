package io.slabpool.limit;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.cache.Caches;
import io.slabpool.cache.LimitState;
import io.slabpool.event.PoolEvents;
import io.slabpool.os.PollingLock;
import io.slabpool.slab.Compaction;
import io.slabpool.slab.SizeClasses;
import io.slabpool.support.StackRoom;
import java.lang.invoke.VarHandle;
import java.util.LinkedList;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What happens at the limit: the last search for room, the queue of waiting threads, and the end of allocation.
 *
 * <p>While anyone searches or waits, the limit state is shut and the caches are empty. That sends every allocation
 * here, where none can overtake a waiter, and makes every free call {@link #roomWasMade}. A search that fails leaves
 * the pool exhausted, and until the next free the same request is refused on the strength of {@link RefusedSizes}.
 *
 * <p>It also stays shut while the pool is <em>overdrawn</em>: {@code max-size} has been lowered, and its slabs have more
 * slots at hand than may now be in use. Each request is then weighed against the blocks that are live.
 */
public final class Admission {

    /** The slots of a local cache come back with no call if its thread ends, so the first waiter looks again by itself. */
    private static final long RECHECK = TimeUnit.SECONDS.toNanos(1);

    private static final class Waiter {
        final Thread thread = Thread.currentThread();
        final Request request;
        final long bytes;
        final BooleanSupplier calledOff;
        volatile long handle = NONE;

        Waiter(Request request, long bytes, BooleanSupplier calledOff) {
            this.bytes = bytes;
            this.request = request;
            this.calledOff = calledOff;
        }

        boolean stillWaits() {
            return handle == NONE && !calledOff.getAsBoolean();
        }
    }

    /** Tests put it off, since it would hide a wake-up that never came. */
    long recheck = RECHECK;

    private final LongAdder exhaustions = new LongAdder();
    private final LongAdder waits = new LongAdder();
    private final LongAdder waitNanos = new LongAdder();

    private final String poolName;
    private final SizeClasses classes;
    private final Caches caches;
    private final LimitState limitState;
    private final Scavenger scavenger;
    private final PoolEvents events;

    final PollingLock lock = new PollingLock();

    @SuppressWarnings("JdkObsolete") // an ArrayDeque that finds no heap to grow in looks empty from then on
    private final Queue<Waiter> waiters = new LinkedList<>();

    // Written under the lock.
    private volatile RefusedSizes refused = RefusedSizes.NONE;
    private volatile int pending;
    private volatile @Nullable Waiter first;
    private volatile boolean closed;
    boolean overdrawn;
    private long lastExhaustion;

    /** The exhaustion that is to follow this hold of the lock, if any. */
    private long nextExhaustion = LimitState.NOT_EXHAUSTED;

    public Admission(String poolName, SizeClasses classes, Compaction compaction, Caches caches, PoolEvents events) {
        this.events = events;
        this.poolName = poolName;
        this.classes = classes;
        this.caches = caches;
        this.limitState = caches.limitState();
        this.scavenger = new Scavenger(classes, compaction);
    }

    public int pending() {
        return pending;
    }

    public long exhaustions() {
        return exhaustions.sum();
    }

    public long waits() {
        return waits.sum();
    }

    public long waitNanos() {
        return waitNanos.sum();
    }

    public boolean isClosed() {
        return closed;
    }

    public void checkOpen() {
        if (closed) {
            throw new IllegalStateException("Pool '" + poolName + "' is closed");
        }
    }

    /** Returns a slot's next handle, or {@code NONE} if the pool is truly exhausted. */
    public long take(long size, boolean movable) {
        checkOpen();
        int sizeClass = classes.classFor(size);
        RefusedSizes last = refused;
        if (othersStillWait() || (last.refuses(sizeClass, size) && last.exhaustion == limitState.exhaustion())) {
            return counted(NONE, size);
        }
        StackRoom.ensure();
        lock.lock();
        try {
            long handle = search(requestFor(size, movable), classes.rounded(size), false);
            if (nextExhaustion != LimitState.NOT_EXHAUSTED) {
                refused = (refused.exhaustion == nextExhaustion ? refused : new RefusedSizes(nextExhaustion))
                        .alsoRefusing(sizeClass, size);
            }
            return counted(handle, size);
        } finally {
            unlock();
        }
    }

    /** The same for any request for so many more bytes, which runs while nobody else searches. */
    public long take(Request request, long bytes) {
        lock.lock();
        try {
            return counted(search(request, bytes, false), bytes);
        } finally {
            unlock();
        }
    }

    /** The same for a caller that can make room by itself. A refusal is no exhaustion, and a closed pool just refuses. */
    public long takeQuietly(Request request, long bytes) {
        lock.lock();
        try {
            return closed ? NONE : search(request, bytes, true);
        } finally {
            unlock();
        }
    }

    /**
     * The same for a block that is not movable, waiting up to {@code nanos} for room.
     *
     * @param calledOff ends the wait with {@code NONE}, if whoever makes it true then unparks the thread
     */
    public long await(long size, long nanos, BooleanSupplier calledOff) throws InterruptedException {
        if (nanos <= 0) {
            return take(size, false);
        }
        StackRoom.ensure();
        Waiter waiter = new Waiter(requestFor(size, false), classes.rounded(size), calledOff);
        lock.lock();
        try {
            long handle = search(waiter.request, waiter.bytes, false);
            if (handle != NONE || !canEverFit(waiter.bytes)) { // in the queue, that would hold up those that can
                return counted(handle, size);
            }
            waiters.add(waiter);
        } finally {
            unlock();
        }
        long handle = await(waiter, nanos);
        return calledOff.getAsBoolean() ? handle : counted(handle, size);
    }

    /**
     * Follows a free that found the limit state not open: hands what it freed to those who have waited longest. It
     * waits for no search. Whoever holds the lock sees the limit state's note of the free when it unlocks, and acts on
     * it then.
     */
    public void roomWasMade() {
        if (!limitState.noteFree() && pending > 0 && lock.tryLock()) {
            try {
                serve();
            } finally {
                unlock();
            }
        }
    }

    /** Runs a step that holds spare slots for a moment, so that nobody is told meanwhile that there are none. */
    public long whileNobodySearches(LongSupplier step) {
        lock.lock();
        try {
            long result = step.getAsLong();
            serve();
            return result;
        } finally {
            unlock();
        }
    }

    /** Changes {@code max-size}. Waiting threads get the room that this makes, or give up if they can never fit. */
    public void setMaxSize(long bytes) {
        lock.lock();
        try {
            classes.slabs().setMaxSize(bytes);
            overdrawn = classes.slabs().isOverdrawn();
            if (overdrawn) {
                limitState.shut();
                caches.drain();
            }
            serve();
            waiters.forEach(waiter -> LockSupport.unpark(waiter.thread));
        } finally {
            unlock();
        }
    }

    /** Returns false if the pool was closed already. */
    public boolean close() {
        lock.lock();
        try {
            boolean wasOpen = !closed;
            closed = true;
            limitState.shut();
            caches.reset();
            waiters.forEach(waiter -> LockSupport.unpark(waiter.thread));
            return wasOpen;
        } finally {
            unlock();
        }
    }

    /** Whether there are waiters who have been offered all that was freed. A free is noted, then served, then counted. */
    private boolean othersStillWait() {
        return !limitState.hasSeenFree() && !lock.isLocked() && pending > 0;
    }

    private Request requestFor(long size, boolean movable) {
        return lastResort -> classes.take(size, movable, lastResort);
    }

    private boolean canEverFit(long bytes) {
        return bytes <= classes.slabs().maxSize();
    }

    private boolean isWithinMaxSize(long bytes) {
        if (!overdrawn) {
            return canEverFit(bytes);
        }
        long taken = classes.takenBytes();
        classes.large().closeSpares(); // one may be larger than the request. Any that comes later has been counted
        return canEverFit(taken + bytes);
    }

    private long search(Request request, long bytes, boolean canEvict) {
        checkOpen();
        if (limitState.hasSeenFree()) {
            serve();
        }
        if (!waiters.isEmpty() || !isWithinMaxSize(bytes)) {
            return NONE;
        }
        long handle = request.attempt(false);
        if (handle != NONE) {
            return handle;
        }
        long exhaustion = limitState.shut();
        if (exhaustion == LimitState.NOT_EXHAUSTED) {
            caches.drain();
        }
        boolean allDrained = !caches.someAreOutOfReach(); // first, since a sweep may close a dead thread's at any time
        handle = scavenger.findRoom(request, bytes, canEvict);
        if (handle == NONE && allDrained) {
            nextExhaustion = exhaustion != LimitState.NOT_EXHAUSTED ? exhaustion : ++lastExhaustion;
        }
        return handle;
    }

    private long await(Waiter waiter, long nanos) throws InterruptedException {
        long start = System.nanoTime();
        boolean interrupted = false;
        try {
            for (long left = nanos;
                    left > 0 && waiter.stillWaits() && canEverFit(waiter.bytes) && !closed && !interrupted; ) {
                LockSupport.parkNanos(this, Math.min(left, recheck));
                interrupted = Thread.interrupted();
                left = nanos - (System.nanoTime() - start);
                if (waiter.handle == NONE && waiter.equals(first)) {
                    whileNobodySearches(this::drain);
                }
            }
        } finally {
            if (waiter.handle == NONE) {
                leave(waiter);
            }
            waitNanos.add(System.nanoTime() - start);
            waits.increment();
        }
        if (waiter.handle == NONE) {
            if (interrupted) {
                throw new InterruptedException();
            }
            checkOpen();
        } else if (interrupted) {
            Thread.currentThread().interrupt(); // served first: the block must not be lost, nor the interrupt
        }
        return waiter.handle;
    }

    private long drain() {
        if (!waiters.isEmpty()) { // and so the limit state is shut
            caches.drain();
        }
        return NONE;
    }

    /** It needs no heap, since a waiter that stayed in the queue would hold up all others for good. */
    private void leave(Waiter waiter) {
        lock.lock();
        try {
            waiters.remove(waiter);
            serve(); // those behind may want less
        } finally {
            unlock();
        }
    }

    private void serve() {
        if (!waiters.isEmpty()) {
            limitState.shut(); // it is already, but this forgets the frees that the attempts below will see
        }
        for (Waiter next = waiters.peek(); next != null && !closed; next = waiters.peek()) {
            long handle = isWithinMaxSize(next.bytes) ? scavenger.findRoom(next.request, next.bytes, false) : NONE;
            if (handle == NONE) {
                break;
            }
            waiters.remove();
            pending = waiters.size(); // before the waiter can go on, and be refused because of itself
            next.handle = handle;
            LockSupport.unpark(next.thread);
        }
    }

    private long counted(long handle, long size) {
        if (handle == NONE) {
            exhaustions.increment();
            events.exhausted(size, classes.slabs().maxSize(), pending);
        }
        return handle;
    }

    void unlock() {
        pending = waiters.size();
        first = waiters.peek();
        overdrawn = overdrawn && classes.slabs().isOverdrawn();
        if (waiters.isEmpty() && !closed && !overdrawn) {
            if (nextExhaustion != LimitState.NOT_EXHAUSTED) {
                limitState.beginExhaustion(nextExhaustion);
            } else {
                limitState.open();
            }
        }
        nextExhaustion = LimitState.NOT_EXHAUSTED;
        Waiter next = first;
        lock.unlock();
        VarHandle.fullFence(); // a free that has failed to get the lock has left its note by now
        if (next != null && limitState.hasSeenFree()) {
            LockSupport.unpark(next.thread); // which then looks for itself
        }
    }
}
