package io.slabpool.limit;

import java.util.concurrent.Callable;
import java.util.concurrent.locks.LockSupport;

/** Reaches into an {@link Admission} for the tests of other packages. */
public final class Admissions {

    private Admissions() {}

    public static void neverRecheck(Admission admission) {
        admission.recheck = Long.MAX_VALUE;
    }

    /** A waiter is counted just before it lets go of the lock, and a free in between leaves it to serve itself. */
    public static boolean isAsleep(Admission admission, Thread waiter) {
        return admission.equals(LockSupport.getBlocker(waiter));
    }

    public static long whileLocked(Admission admission, Callable<Long> work) {
        return admission.whileNobodySearches(() -> call(work));
    }

    /** As a thread that has just made its last attempt for the waiters. */
    public static void whileLockedWithoutServing(Admission admission, Runnable work) {
        admission.lock.lock();
        try {
            work.run();
        } finally {
            admission.unlock();
        }
    }

    private static long call(Callable<Long> work) {
        try {
            return work.call();
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }

    public static boolean isOverdrawn(Admission admission) {
        return admission.overdrawn;
    }
}
