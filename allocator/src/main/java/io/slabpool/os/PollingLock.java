package io.slabpool.os;

import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The engine's lock: one atomic instruction to take, none to release, not reentrant. It wakes nobody, so the rare thread
 * that must wait for it polls.
 *
 * <p>That is also what keeps a virtual thread that gets no carrier from holding up anyone else. There is no queue for it
 * to stand at the head of, and it never {@linkplain Backoff gives up its carrier} while it holds one lock and waits for
 * the next. So its holder must enter no monitor, and wait for no other kind of lock: the threads that poll for this
 * one could then take up every carrier.
 */
public class PollingLock extends Padding {

    private static final VarHandle LOCKED = Fields.handle(MethodHandles.lookup(), "locked", boolean.class);

    /** Enough for a sleeping waiter to wake and take its turn. */
    private static final int MOST_DEFERENCE = Backoff.SPINS + 8;

    /** A holder whose stack has overflowed may be unable to call {@link #unlock}, but it can always write this. */
    protected volatile boolean locked;

    /** A hint that someone is waiting. */
    private volatile boolean wanted;

    public final boolean tryLock() {
        return LOCKED.compareAndSet(this, false, true);
    }

    public final boolean isLocked() {
        return locked;
    }

    public final void lock() {
        if (!tryLock()) {
            await();
        }
    }

    /** For background work, which comes in thousands of steps and would otherwise win the lock back every time. */
    public final void lockAfterOthers() {
        for (int attempt = 0; wanted && attempt < MOST_DEFERENCE; attempt++) {
            Backoff.pause(attempt);
        }
        lock();
    }

    public final void unlock() {
        LOCKED.setRelease(this, false);
    }

    /** Runs a step under the lock, for paths on which a lambda does not matter. */
    public final <T extends @Nullable Object> T holding(Supplier<T> step) {
        lock();
        try {
            return step.get();
        } finally {
            unlock();
        }
    }

    private void await() {
        for (int attempt = 0; locked || !tryLock(); attempt++) {
            if (!wanted) {
                wanted = true;
            }
            Backoff.pause(attempt);
        }
        wanted = false;
    }
}
