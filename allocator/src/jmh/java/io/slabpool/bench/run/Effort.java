package io.slabpool.bench.run;

import java.util.List;

/**
 * How long to measure.
 *
 * @param jmhOptions options of JMH's own, which override the suite's
 */
public record Effort(boolean quick, List<String> jmhOptions) {

    public int forks() {
        return quick ? 1 : 3;
    }

    /** Names the folder of its results. */
    public String name() {
        return !jmhOptions.isEmpty() ? "custom" : quick ? "quick" : "full";
    }
}
