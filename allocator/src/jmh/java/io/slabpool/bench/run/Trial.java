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

    /** Returns the trial's figures by name. */
    Map<String, Double> run(Effort effort) throws Exception;

    /** Spells a constant as part of an id. */
    static String slug(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
