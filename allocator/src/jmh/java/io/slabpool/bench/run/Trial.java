package io.slabpool.bench.run;

import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** One measurement, made in JVMs of its own. */
public interface Trial {

    /** A path such as {@code speed/n-64/fixed-pool}, by which the trial is selected and stored. */
    String id();

    /** Says why the trial cannot run on this machine, if it cannot. */
    Optional<String> obstacle();

    /** Whether it can run at the same time as others that can. */
    default boolean mayOverlap() {
        return false;
    }

    /** How many turns it takes. Trials take turns, so that a noisy minute does not fall on one contender alone. */
    default int turns(Effort effort) {
        return 1;
    }

    /** Takes a turn, given the figures of the turns before it, and returns the figures of them all by name. */
    Map<String, Double> run(Effort effort, Map<String, Double> earlier) throws Exception;

    /** Spells a constant as part of an id. */
    static String slug(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
