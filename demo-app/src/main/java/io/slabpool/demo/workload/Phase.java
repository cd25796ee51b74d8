package io.slabpool.demo.workload;

import java.util.Locale;

/** The parts of the cycle that the workload repeats. */
public enum Phase {

    /** A small working set, replaced piece by piece. */
    STEADY,

    /** The working set grows twentyfold in the first half, and stays there. */
    BURST,

    /** All but a random twentieth is freed in the first tenth, and nothing is allocated. */
    QUIET,

    /** The steady phase, with hundreds of threads besides that each hold one buffer at a time. */
    CROWD;

    static final double STEADY_LEVEL = 0.05;

    /** Returns the share of the burst size that is live when {@code progress}, from 0 to 1, of this phase is over. */
    double level(double progress) {
        double level = switch (this) {
            case STEADY, CROWD -> 0;
            case BURST -> 2 * progress;
            case QUIET -> 1 - 10 * progress;
        };
        return Math.clamp(level, STEADY_LEVEL, 1);
    }

    Phase next() {
        return switch (this) {
            case STEADY -> BURST;
            case BURST -> QUIET;
            case QUIET -> CROWD;
            case CROWD -> STEADY;
        };
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
