package io.slabpool.limit;

import java.util.concurrent.Callable;

/** Reaches into an {@link Admission} for the tests of other packages. */
public final class Admissions {

    private Admissions() {}

    public static void neverRecheck(Admission admission) {
        admission.recheck = Long.MAX_VALUE;
    }

    public static long whileLocked(Admission admission, Callable<Long> work) {
        return admission.whileNobodySearches(() -> call(work));
    }

    private static long call(Callable<Long> work) {
        try {
            return work.call();
        } catch (Exception e) {
            throw new AssertionError(e);
        }
    }
}
