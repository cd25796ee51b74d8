package io.slabpool.bench;

import io.slabpool.bench.report.Publisher;
import io.slabpool.bench.report.Section;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Schedule;
import io.slabpool.bench.run.Trial;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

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

    private static boolean run(Arguments arguments) throws IOException {
        List<Trial> trials = Section.all().stream()
                .<Trial>flatMap(section -> section.trials().stream())
                .filter(arguments::selects)
                .toList();
        if (trials.isEmpty()) {
            throw new IllegalArgumentException("No trial matches; --list shows their ids");
        }
        if (arguments.has("--help")) {
            System.out.print(Arguments.USAGE);
            return true;
        }
        if (arguments.has("--list")) {
            trials.forEach(trial -> System.out.println(trial.id()));
            return true;
        }
        Results results =
                new Results(Path.of("target", "benchmark", arguments.effort().name()));
        boolean complete = arguments.has("--report") || new Schedule(trials, arguments.effort(), results).run();
        for (Section section : Section.all()) {
            if (section.trials().stream().anyMatch(arguments::selects)) {
                System.out.println("\n## " + section.name() + "\n\n" + section.tables(results));
            }
        }
        if (arguments.has("--publish")) {
            new Publisher(Path.of("..", "docs"), results).publish();
        }
        return complete;
    }
}
