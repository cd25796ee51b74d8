package io.slabpool;

import static io.slabpool.Pool.NONE;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;

/**
 * What happens at the limit: the last search for room, the queue of waiting threads, and the end of allocation.
 *
 * <p>While anyone searches or waits, the stock's gate is shut. That sends every allocation here, where none can
 * overtake a waiter, and makes every free call {@link #roomWasMade}. Otherwise this class costs an allocation one read,
 * and a free nothing.
 */
final class Admission {

    // A push has no fence, so a free that races with the shutting can miss the waiter and be missed by it. Rather than
    // fence every free, a waiter looks again: soon, then ever less often.
    private static final long LAST_RECHECK = TimeUnit.SECONDS.toNanos(1);

    /** Tests put it off, since it would hide a wake-up that never came. */
    long firstRecheck = TimeUnit.MILLISECONDS.toNanos(1);

    private final class Waiter {
        final long size;
        final Condition served = lock.newCondition();
        long handle = NONE;

        Waiter(long size) {
            this.size = size;
        }
    }

    final LongAdder exhaustions = new LongAdder();
    final LongAdder waits = new LongAdder();
    final LongAdder waitNanos = new LongAdder();

    private final String poolName;
    private final Stock stock;
    private final ReentrantLock lock = new ReentrantLock(true);
    private final Queue<Waiter> waiters = new ArrayDeque<>();
    private volatile int pending;
    private volatile boolean closed;

    Admission(String poolName, Stock stock) {
        this.poolName = poolName;
        this.stock = stock;
    }

    int pending() {
        return pending;
    }

    boolean isClosed() {
        return closed;
    }

    void checkOpen() {
        if (closed) {
            throw new IllegalStateException("Pool '" + poolName + "' is closed");
        }
    }

    /** Returns a slot's next handle, or {@code NONE} if the pool is truly exhausted. */
    long take(long size) {
        barge();
        try {
            return countIfExhausted(search(size));
        } finally {
            unlock();
        }
    }

    /** Like {@link #take}, waiting up to {@code nanos} for room. */
    long take(long size, long nanos) throws InterruptedException {
        barge();
        try {
            long handle = search(size);
            return countIfExhausted(handle != NONE || nanos <= 0 ? handle : await(new Waiter(size), nanos));
        } finally {
            unlock();
        }
    }

    /** Hands memory that has just reached the slabs to those who have waited longest. */
    void roomWasMade() {
        barge();
        try {
            serve();
        } finally {
            unlock();
        }
    }

    /** Runs a step that holds spare slots for a moment, so that nobody is told meanwhile that there are none. */
    long whileNobodySearches(LongSupplier step) {
        barge();
        return runAndUnlock(step);
    }

    /** The same for background work, which comes in thousands of steps and so must not jump the queue. */
    long afterThoseWhoSearch(LongSupplier step) {
        lock.lock();
        return runAndUnlock(step);
    }

    private long runAndUnlock(LongSupplier step) {
        try {
            long result = step.getAsLong();
            serve();
            return result;
        } finally {
            unlock();
        }
    }

    /** Returns false if the pool was closed already. */
    boolean close() {
        barge();
        try {
            boolean wasOpen = !closed;
            closed = true;
            stock.gate.shut();
            waiters.forEach(waiter -> waiter.served.signal());
            return wasOpen;
        } finally {
            unlock();
        }
    }

    private long search(long size) {
        checkOpen();
        serve();
        if (!waiters.isEmpty()) {
            return NONE;
        }
        long handle = stock.takeUncached(size);
        if (handle != NONE) {
            return handle;
        }
        stock.gate.shut();
        stock.reclaim();
        return stock.takeUncached(size);
    }

    private long await(Waiter waiter, long nanos) throws InterruptedException {
        long start = System.nanoTime();
        waiters.add(waiter);
        pending = waiters.size();
        try {
            for (long recheck = firstRecheck; ; recheck = Math.min(4 * recheck, LAST_RECHECK)) {
                long left = nanos - (System.nanoTime() - start);
                if (waiter.handle != NONE || left <= 0) {
                    return waiter.handle;
                }
                checkOpen();
                waiter.served.awaitNanos(Math.min(left, recheck));
                if (waiter.equals(waiters.peek())) {
                    stock.reclaim();
                    serve();
                }
            }
        } catch (InterruptedException e) {
            if (waiter.handle == NONE) {
                throw e;
            }
            Thread.currentThread().interrupt(); // served first: the block must not be lost, nor the interrupt
            return waiter.handle;
        } finally {
            if (waiter.handle == NONE) {
                waiters.remove(waiter);
                serve(); // those behind may want less
            }
            waitNanos.add(System.nanoTime() - start);
            waits.increment();
        }
    }

    private void serve() {
        for (Waiter first = waiters.peek(); first != null && !closed; first = waiters.peek()) {
            stock.closeEmptySlabs();
            first.handle = stock.takeUncached(first.size);
            if (first.handle == NONE) {
                break;
            }
            waiters.remove();
            first.served.signal();
        }
        pending = waiters.size();
    }

    private long countIfExhausted(long handle) {
        if (handle == NONE) {
            exhaustions.increment();
        }
        return handle;
    }

    /** Takes the lock out of turn if it is free, which saves waiting for the next in line to wake. */
    private void barge() {
        if (!lock.tryLock()) {
            lock.lock();
        }
    }

    private void unlock() {
        if (waiters.isEmpty() && !closed) {
            stock.gate.open();
        }
        lock.unlock();
    }
}
