package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.probe.ReleaseLatency;
import io.slabpool.bench.run.Results;
import java.util.List;
import java.util.Locale;

/** Whether a release holds up the threads that allocate. */
final class LatencySection extends SingleProbeSection {

    private static final double JUDGED_PERCENTILE = 99.9;
    private static final Target RATIO = Target.atMost(2);

    LatencySection() {
        super("latency", ReleaseLatency.class, Contender.FIXED_POOL);
    }

    @Override
    public String tables(Results results) {
        Table table = new Table(
                "Timed from",
                "Percentile",
                "µs with no release",
                "µs during a release",
                "Ratio",
                "Target",
                "Result",
                "µs with a delay of " + ReleaseLatency.HURRIED.toMillis() + " ms");
        for (String from : List.of("call", "schedule")) {
            for (double percentile : ReleaseLatency.PERCENTILES) {
                double resting = results.figure(trial, "resting." + from + "." + percentile);
                double releasing = results.figure(trial, "releasing." + from + "." + percentile);
                boolean judged = percentile == JUDGED_PERCENTILE;
                table.row(
                        "The " + from,
                        percentile == 100
                                ? "max"
                                : "p" + String.valueOf(percentile).replace(".0", ""),
                        resting,
                        releasing,
                        releasing / resting,
                        judged ? RATIO : "",
                        judged ? RATIO.verdict(releasing / resting) : "",
                        results.figure(trial, "hurried." + from + "." + percentile));
            }
        }
        return !results.has(trial)
                ? table.toString()
                : String.format(
                        Locale.ROOT,
                        "%s%nThat is %,.0f calls during %.0f releases, of %.1f s each.%n",
                        table,
                        results.figure(trial, "calls"),
                        results.figure(trial, "releases"),
                        results.figure(trial, "seconds"));
    }
}
