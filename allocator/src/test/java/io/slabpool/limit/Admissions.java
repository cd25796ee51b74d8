package io.slabpool.limit;

/** Reaches into an {@link Admission} for the tests of other packages. */
public final class Admissions {

    private Admissions() {}

    public static void neverRecheck(Admission admission) {
        admission.recheck = Long.MAX_VALUE;
    }
}
