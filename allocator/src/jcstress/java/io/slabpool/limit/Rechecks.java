package io.slabpool.limit;

/** The first waiter's own look for room would hide a wake-up that never came. */
public final class Rechecks {

    private Rechecks() {}

    public static void turnOff(Admission admission) {
        admission.recheck = Long.MAX_VALUE;
    }
}
