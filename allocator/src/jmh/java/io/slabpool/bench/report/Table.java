package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Ratio;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Trials, and the rows that report them. Among cells and headings, a list stands for its elements. */
public final class Table {

    private final String name;
    private final List<Object> headings;
    private final List<Trial> trials = new ArrayList<>();
    private final List<Function<Results, List<Object>>> rows = new ArrayList<>();

    /** The name is also that of the table's markers in the documentation. */
    public Table(String name, Object... headings) {
        this.name = name;
        this.headings = List.of(headings);
    }

    /** Returns a table for {@link #compare}. */
    public static Table ofComparisons(String name, String ratio) {
        return new Table(name, "Case", "ns", "Garbage, B", "Against", "ns", ratio, "Target");
    }

    public String name() {
        return name;
    }

    public List<Trial> trials() {
        return trials;
    }

    public List<Trial> enter(List<Contender> field, Function<Contender, Trial> trial) {
        return field.stream().map(trial).map(this::enter).toList();
    }

    public Trial enter(Trial trial) {
        trials.add(trial);
        return trial;
    }

    public void row(Function<Results, List<Object>> cells) {
        rows.add(cells);
    }

    /** Adds a row that sets a trial against its fastest rival. An upper bound is on cost, and a lower one on speed. */
    public void compare(String label, Trial ours, List<Trial> rivals, Target target) {
        row(results -> {
            Figures own = results.of(ours);
            // By ratio, since a rival with fewer forks may owe its time to a calm spell. NaN, for no run, sorts last.
            Trial rival = Collections.min(
                    rivals,
                    Comparator.comparingDouble(
                            each -> Ratio.of(results.of(each), own).median()));
            boolean allRan = rivals.stream().noneMatch(each -> results.of(each).isEmpty());
            Figures other = results.of(rival);
            Ratio ratio = target.upper() ? Ratio.of(own, other) : Ratio.of(other, own);
            return List.of(
                    List.of(label, own.get("ns"), own.isEmpty() ? "" : Math.round(own.get("garbage"))),
                    List.of(rival.label() + (allRan ? "" : " (not all ran)"), other.get("ns")),
                    List.of(ratio, target.verdict(ratio)));
        });
    }

    public String markdown(Results results) {
        return markdown(results, Long.MAX_VALUE);
    }

    /** For the manual, whose readers have no use for targets. They are the last column of a table that has any. */
    String withoutTargets(Results results) {
        return markdown(
                results,
                flatten(headings)
                        .takeWhile(heading -> !heading.equals("Target"))
                        .count());
    }

    /** Leaves out the rows that have no figure, and pads the rest so that they read as well in a terminal. */
    private String markdown(Results results, long columns) {
        List<List<String>> lines = new ArrayList<>();
        lines.add(flatten(headings).limit(columns).map(Table::text).toList());
        rows.stream()
                .map(row -> row.apply(results))
                .filter(cells -> flatten(cells).anyMatch(cell -> cell instanceof Double figure && !figure.isNaN()))
                .forEach(cells ->
                        lines.add(flatten(cells).limit(columns).map(Table::text).toList()));
        int[] widths = new int[lines.getFirst().size()];
        for (List<String> line : lines) {
            Arrays.setAll(
                    widths, column -> Math.max(widths[column], line.get(column).length()));
        }
        lines.add(1, IntStream.of(widths).mapToObj("-"::repeat).toList());
        StringBuilder text = new StringBuilder();
        for (List<String> line : lines) {
            for (int column = 0; column < widths.length; column++) {
                text.append(("| %-" + widths[column] + "s ").formatted(line.get(column)));
            }
            text.append("|\n");
        }
        return text.toString();
    }

    private static Stream<?> flatten(Object cell) {
        return cell instanceof List<?> cells ? cells.stream().flatMap(Table::flatten) : Stream.of(cell);
    }

    /** Rounds a figure to about three digits. */
    private static String text(Object cell) {
        if (!(cell instanceof Double figure)) {
            return cell instanceof Contender contender ? contender.label : cell.toString();
        }
        String format = figure >= 100 ? "%,.0f" : figure >= 10 ? "%.1f" : "%.2f";
        return figure.isNaN() ? "" : String.format(Locale.ROOT, format, figure);
    }
}
