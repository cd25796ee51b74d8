package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.probe.LockHolds;
import io.slabpool.bench.run.Results;
import java.util.Comparator;
import java.util.Map;

/** The locked steps that take longest. */
final class LockSection extends SingleProbeSection {

    private static final String BEST = "best.";
    private static final int ROWS = 10;

    LockSection() {
        super("locks", LockHolds.class, Contender.VARIABLE_POOL);
    }

    @Override
    public String tables(Results results) {
        Table table = new Table("Lock taken in", "Longest hold in the best run, µs", "In the worst run, µs");
        Map<String, Double> figures = results.figures(trial);
        figures.keySet().stream()
                .filter(name -> name.startsWith(BEST))
                .sorted(Comparator.<String, Double>comparing(figures::get).reversed())
                .limit(ROWS)
                .map(name -> name.substring(BEST.length()))
                .forEach(site -> table.row("`" + site + "`", figures.get(BEST + site), figures.get("worst." + site)));
        return table.toString();
    }
}
