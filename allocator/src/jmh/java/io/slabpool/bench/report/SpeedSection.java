package io.slabpool.bench.report;

import io.slabpool.bench.run.Estimate;
import io.slabpool.bench.run.JmhTrial;
import io.slabpool.bench.run.Results;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;

/** Slabpool against its peers: the targets, then every time, then garbage. */
final class SpeedSection implements Section {

    @Override
    public String name() {
        return "speed";
    }

    @Override
    public List<JmhTrial> trials() {
        return Stream.of(Race.values()).flatMap(race -> race.trials().stream()).toList();
    }

    @Override
    public String tables(Results results) {
        BiFunction<Race, JmhTrial, String> time = (race, trial) -> time(results, race, trial);
        BiFunction<Race, JmhTrial, String> garbage = (_, trial) ->
                results.has(trial) ? String.format(Locale.ROOT, "%.1f", results.figure(trial, JmhTrial.GARBAGE)) : "–";
        return String.join(
                "\n",
                SpeedTargets.table(results).toString(),
                matrix("ns per block", time, Race.N_1, Race.N_64, Race.N_1M),
                matrix("ns per block", time, Race.TWO_THREADS, Race.VIRTUAL_THREADS, Race.HAND_OVER),
                matrix("ns per block", time, Race.MIXED_64K, Race.MIXED_1M),
                matrix("ns per node", time, Race.TREE_L1, Race.TREE_L2, Race.TREE_LARGE),
                matrix(
                        "Bytes of garbage per block",
                        garbage,
                        Race.N_1,
                        Race.N_64,
                        Race.N_1M,
                        Race.MIXED_64K,
                        Race.MIXED_1M));
    }

    private static String time(Results results, Race race, JmhTrial trial) {
        JmhTrial ours = race.trials().getFirst();
        Estimate nanos = results.nanos(trial);
        double ratio = nanos.over(results.nanos(ours)).value();
        return trial.equals(ours) || Double.isNaN(ratio) ? nanos.toString() : nanos + " (" + Estimate.of(ratio) + "×)";
    }

    /** A row for each contender and a column for each race. */
    private static String matrix(String unit, BiFunction<Race, JmhTrial, String> cell, Race... races) {
        Map<String, Object[]> rows = new LinkedHashMap<>();
        Stream.of(races)
                .flatMap(race -> race.trials().stream())
                .sorted(Comparator.comparing(JmhTrial::contender))
                .map(Race::labelOf)
                .forEach(label -> rows.put(label, blankRow(label, races.length)));
        Object[] headings = blankRow(unit, races.length);
        for (int column = 1; column <= races.length; column++) {
            Race race = races[column - 1];
            headings[column] = race.label;
            for (JmhTrial trial : race.trials()) {
                rows.get(Race.labelOf(trial))[column] = cell.apply(race, trial);
            }
        }
        Table table = new Table(headings);
        rows.values().forEach(table::row);
        return table.toString();
    }

    private static Object[] blankRow(String label, int columns) {
        Object[] row = new Object[1 + columns];
        Arrays.fill(row, "");
        row[0] = label;
        return row;
    }
}
