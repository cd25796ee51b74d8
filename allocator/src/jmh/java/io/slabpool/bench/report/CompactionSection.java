package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.probe.Compaction;
import io.slabpool.bench.run.Estimate;
import io.slabpool.bench.run.Results;
import java.util.List;

/** What one pass of {@code relocate} gives back. */
final class CompactionSection extends SingleProbeSection {

    private static final Target OVER_LIVE = Target.atMost(1.25);

    CompactionSection() {
        super("compaction", Compaction.class, Contender.FIXED_POOL);
    }

    @Override
    public String tables(Results results) {
        Table table = new Table(
                "After", "Live MiB", "Committed MiB", "Resident MiB", "Committed over live", "Target", "Result");
        for (String when : List.of("before", "after")) {
            double live = results.figure(trial, when + ".live");
            double committed = results.figure(trial, when + ".committed");
            boolean relocated = when.equals("after");
            table.row(
                    relocated ? "`relocate` and `trim`" : "`trim` alone",
                    live,
                    committed,
                    results.figure(trial, when + ".resident"),
                    committed / live,
                    relocated ? OVER_LIVE : "",
                    relocated ? OVER_LIVE.verdict(committed / live) : "");
        }
        return table + "\nThe pass took " + Estimate.of(results.figure(trial, "pass.ms")) + " ms and moved "
                + Estimate.of(results.figure(trial, "moved.percent")) + "% of the survivors.\n";
    }
}
