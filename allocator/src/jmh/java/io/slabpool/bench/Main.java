package io.slabpool.bench;

import io.slabpool.bench.report.Publisher;
import io.slabpool.bench.run.Jvm;
import io.slabpool.bench.run.Race;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Schedule;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.suite.Section;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Runs the selected trials and reports on them. The script {@code allocator/benchmark} starts it in its own folder. */
public final class Main {

    private static final Path ENGINE = Path.of("target", "jmh", "classes");

    private final Arguments arguments;
    private final boolean quick;

    private Main(Arguments arguments) {
        this.arguments = arguments;
        this.quick = arguments.has("--quick");
    }

    public static void main(String[] words) throws Exception {
        try {
            System.exit(new Main(Arguments.parse(List.of(words))).run() ? 0 : 1);
        } catch (IllegalArgumentException e) {
            System.err.println(e.getMessage() + "\n\n" + Arguments.USAGE);
            System.exit(2);
        }
    }

    private boolean run() throws Exception {
        if (arguments.has("--help")) {
            IO.print(Arguments.USAGE);
            return true;
        }
        List<Section> all =
                arguments.baseline().isPresent() ? List.of(Baseline.of(races(Section.all()))) : Section.all();
        List<Section> sections = all.stream()
                .filter(section -> section.trials().anyMatch(arguments::selects))
                .toList();
        if (sections.isEmpty()) {
            throw new IllegalArgumentException("No trial matches; --list shows their ids");
        }
        if (arguments.has("--list")) {
            sections.stream()
                    .flatMap(Section::trials)
                    .filter(arguments::selects)
                    .map(Trial::id)
                    .forEach(IO::println);
            return true;
        }
        if (!arguments.jmhOptions().isEmpty()) {
            return profile(races(sections).stream()
                    .flatMap(race -> race.trials().stream())
                    .toList());
        }
        String effort = quick ? "quick" : "full";
        Results results = new Results(
                Path.of("target", "benchmark", effort + (arguments.baseline().isPresent() ? "-baseline" : "")));
        boolean complete = arguments.has("--report") || measure(sections, results);
        sections.forEach(section -> IO.println("\n## " + section.name() + "\n\n"
                + section.tables().apply(results).strip()));
        if (arguments.has("--publish")) {
            new Publisher(Path.of("..", "docs"), results).publish(effort);
        }
        return complete;
    }

    private List<Race> races(List<Section> sections) {
        return sections.stream()
                .flatMap(section -> section.races().stream())
                .map(race -> race.only(arguments::selects))
                .toList();
    }

    private boolean measure(List<Section> sections, Results results) {
        Schedule schedule = new Schedule(
                trial -> Jvm.command(
                        trial,
                        trial.id().endsWith(Baseline.SUFFIX)
                                ? arguments.baseline().orElseThrow()
                                : ENGINE,
                        List.of("-Dquick=" + quick, Runner.class.getName())),
                results);
        for (Section section : sections) {
            boolean headline = List.of("speed", "baseline").contains(section.name());
            schedule.race(races(List.of(section)), quick ? 1 : headline ? 3 : 2);
        }
        Map<Integer, List<Trial>> probes = new TreeMap<>();
        sections.forEach(section ->
                probes.computeIfAbsent(section.atOnce(), _ -> new ArrayList<>()).addAll(section.probes()));
        probes.forEach((atOnce, trials) ->
                schedule.probe(trials.stream().filter(arguments::selects).toList(), atOnce, quick ? 512 : 900));
        return !schedule.hasFailed();
    }

    /** JMH hands the flags and the environment of its own JVM on to its forks. */
    private boolean profile(List<Trial> trials) throws Exception {
        if (trials.isEmpty()) {
            throw new IllegalArgumentException("JMH options apply to the trials of races, and none matches");
        }
        boolean complete = true;
        for (Trial trial : trials) {
            List<String> program =
                    new ArrayList<>(List.of("org.openjdk.jmh.Main", "-foe", "true", "-p", "trial=" + trial.id()));
            program.addAll(arguments.jmhOptions());
            complete &= Jvm.command(trial, ENGINE, program).inheritIO().start().waitFor() == 0;
        }
        return complete;
    }
}
