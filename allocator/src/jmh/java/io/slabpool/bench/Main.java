package io.slabpool.bench;

import io.slabpool.bench.report.Section;
import io.slabpool.bench.run.Effort;
import io.slabpool.bench.run.Estimate;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Runs the selected trials and reports on them. The script {@code allocator/benchmark} starts it in its own folder. */
public final class Main {

    private Main() {}

    public static void main(String[] words) throws IOException {
        try {
            System.exit(run(Arguments.parse(List.of(words))) ? 0 : 1);
        } catch (IllegalArgumentException e) {
            System.err.println(e.getMessage() + "\n\n" + Arguments.USAGE);
            System.exit(2);
        }
    }

    /** Returns whether every trial ran to its end. A missed target is a result, and no failure. */
    private static boolean run(Arguments arguments) throws IOException {
        List<Trial> trials = Section.all().stream()
                .<Trial>flatMap(section -> section.trials().stream())
                .filter(arguments::selects)
                .toList();
        if (trials.isEmpty()) {
            throw new IllegalArgumentException("No trial matches " + arguments.patterns() + "; --list shows their ids");
        }
        if (arguments.has("--help")) {
            System.out.print(Arguments.USAGE);
            return true;
        }
        if (arguments.has("--list")) {
            trials.forEach(trial -> System.out.println(trial.id()));
            return true;
        }
        Results results = new Results(Path.of("target", "benchmark", arguments.has("--quick") ? "quick" : "full"));
        boolean complete = true;
        for (int i = 0; i < trials.size() && !arguments.has("--report"); i++) {
            System.err.printf(
                    "%3d/%d  %-52s", i + 1, trials.size(), trials.get(i).id());
            complete &= measure(trials.get(i), arguments.effort(), results);
        }
        for (Section section : Section.all()) {
            if (section.trials().stream().anyMatch(arguments::selects)) {
                System.out.println("\n## " + section.name() + "\n\n" + section.tables(results));
            }
        }
        return complete;
    }

    private static boolean measure(Trial trial, Effort effort, Results results) throws IOException {
        results.forget(trial);
        Optional<String> obstacle = trial.obstacle();
        if (obstacle.isPresent()) {
            System.err.println("skipped: " + obstacle.get());
            return true;
        }
        long start = System.nanoTime();
        try {
            results.store(trial, trial.run(effort));
        } catch (Exception e) {
            System.err.println("failed");
            e.printStackTrace();
            return false;
        }
        Estimate nanos = results.nanos(trial);
        System.err.printf("%5.1f s  %s%n", (System.nanoTime() - start) / 1e9, nanos.isKnown() ? nanos + " ns" : "");
        return true;
    }
}
