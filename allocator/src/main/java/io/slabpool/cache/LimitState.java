package io.slabpool.cache;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Whether a pool's caches are in service.
 *
 * <ul>
 *   <li><em>Open</em>: they are.
 *   <li><em>Shut</em>: someone is searching or waiting for room, or the pool has closed.
 *   <li><em>Exhausted</em>: a search has emptied them all, and nothing has been freed since. The first free ends it.
 * </ul>
 *
 * <p>A cache reads this under its own lock before it refills or raises its ceiling. So whoever shuts it and
 * then empties every cache knows that none will fill up again behind them, and that frees will take the slow path.
 */
public final class LimitState {

    /** Each exhaustion has a positive number of its own. */
    public static final long NOT_EXHAUSTED = 0;

    private static final long OPEN = 0;
    private static final long SHUT = -1;
    private static final long SHUT_AND_FREED = -2;

    private final AtomicLong state = new AtomicLong(OPEN);

    public boolean isOpen() {
        return state.get() == OPEN;
    }

    public long exhaustion() {
        return Math.max(state.get(), NOT_EXHAUSTED);
    }

    /** By a free: opens the limit state unless it is shut, and returns whether it is open. */
    public boolean endExhaustion() {
        long now = state.get();
        return now == OPEN || (now > NOT_EXHAUSTED && state.compareAndSet(now, OPEN));
    }

    /**
     * The same once the slot is in its slab. If the limit state is shut, it keeps a note of that for whoever has shut
     * it.
     */
    public boolean noteFree() {
        while (true) {
            long now = state.get();
            long next = now < OPEN ? SHUT_AND_FREED : OPEN;
            if (state.compareAndSet(
                    now, next)) { // even if unchanged, so that whoever shuts it next sees this free's slot
                return next == OPEN;
            }
        }
    }

    /** Whether anything has been freed since the last {@link #shut}. */
    public boolean hasSeenFree() {
        return state.get() == SHUT_AND_FREED;
    }

    // The rest is for one thread at a time.

    /** Returns the exhaustion that this interrupts, if any. */
    public long shut() {
        return Math.max(state.getAndSet(SHUT), NOT_EXHAUSTED);
    }

    public void open() {
        if (!isOpen()) { // a needless write would cost other threads a cache miss
            state.set(OPEN);
        }
    }

    /**
     * Follows {@link #shut} and the emptying of every cache. If there has been a free since, the limit state opens
     * instead.
     */
    public void beginExhaustion(long exhaustion) {
        if (!state.compareAndSet(SHUT, exhaustion)) {
            state.set(OPEN);
        }
    }
}
