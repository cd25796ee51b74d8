package io.slabpool.os;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/** How a thread waits for another to finish a short step: it spins, and then sleeps for ever longer. */
public final class Backoff {

    static final int SPINS = 128;

    private static final int FIRST_SLEEP_MICROS = 16;
    private static final int LONGEST_SLEEP_MICROS = 1024;

    /**
     * Waking costs microseconds. Thousands of threads that each woke every millisecond would leave no processor for the
     * one that they wait for, so a crowd sleeps for long enough that a core wakes one of them at most this often.
     */
    private static final int MICROS_BETWEEN_WAKINGS = 200;

    private static final int CORES = Runtime.getRuntime().availableProcessors();
    private static final AtomicInteger SLEEPERS = new AtomicInteger();

    private Backoff() {}

    /**
     * Lets a little time pass. A virtual thread keeps its carrier, because it may hold a lock, and nothing promises
     * that it would soon get another. A full heap does not make it fail, since the caller may be halfway through a change.
     *
     * @param attempt how often the caller has paused already
     */
    public static void pause(int attempt) {
        if (attempt < SPINS) {
            Thread.onSpinWait();
            return;
        }
        try {
            sleep(sleepMicros(attempt - SPINS, SLEEPERS.incrementAndGet() / CORES));
        } catch (OutOfMemoryError | InternalError _) { // linking a lambda may wrap the one in the other
            // The collector's search for room has been pause enough.
        } finally {
            SLEEPERS.decrementAndGet();
        }
    }

    static int sleepMicros(int sleepsSoFar, int sleepersPerCore) {
        int longest = Math.clamp((long) sleepersPerCore * MICROS_BETWEEN_WAKINGS, LONGEST_SLEEP_MICROS, 999_999);
        return Math.min(FIRST_SLEEP_MICROS << Math.min(sleepsSoFar, Short.SIZE), longest);
    }

    private static void sleep(int micros) {
        Thread thread = Thread.currentThread();
        if (!thread.isVirtual() && !thread.isInterrupted()) {
            LockSupport.parkNanos(micros * 1000L);
        } else if (BackEnds.SYSTEM != null) {
            BackEnds.SYSTEM.sleep(micros);
        } else {
            Thread.onSpinWait();
        }
    }
}
