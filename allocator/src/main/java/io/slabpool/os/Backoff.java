package io.slabpool.os;

import java.util.concurrent.locks.LockSupport;

/** How a thread waits for another to finish a short step: it spins, and then sleeps for ever longer. */
public final class Backoff {

    static final int SPINS = 128;

    private static final int FIRST_SLEEP_MICROS = 16;
    private static final int DOUBLINGS = 6;

    private Backoff() {}

    /**
     * Lets a little time pass. A virtual thread keeps its carrier, because it may hold a lock, and nothing promises
     * that it would soon get another.
     *
     * @param attempt how often the caller has paused already
     */
    public static void pause(int attempt) {
        if (attempt < SPINS) {
            Thread.onSpinWait();
            return;
        }
        int micros = FIRST_SLEEP_MICROS << Math.min(attempt - SPINS, DOUBLINGS);
        Thread thread = Thread.currentThread();
        if (!thread.isVirtual() && !thread.isInterrupted()) {
            LockSupport.parkNanos(micros * 1000L);
        } else if (BackEnds.LIBC != null) {
            BackEnds.LIBC.sleep(micros);
        } else {
            Thread.onSpinWait();
        }
    }
}
