package io.slabpool.bench;

import io.slabpool.bench.probe.Locks;
import io.slabpool.bench.report.Publisher;
import io.slabpool.bench.report.Table;
import io.slabpool.bench.run.Jvm;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Schedule;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.suite.Suite;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import joptsimple.OptionException;
import joptsimple.OptionParser;
import joptsimple.OptionSet;

/** Runs the selected trials and reports on them. The script {@code allocator/benchmark} starts it in its own folder. */
public final class Main {

    private static final Path ENGINE = Path.of("target", "jmh", "classes");

    private static final String USAGE = """
            Usage: allocator/benchmark [OPTION]... [REGEX]... [-- JMH_OPTION...]

            Runs the trials in whose id a REGEX matches from the start of a word, or all of them,
            and prints their tables. A trial that is not run keeps its stored result, but a ratio
            needs two trials that ran together. Quick results are stored apart.

              --quick          one JVM for each trial, and smaller bursts
              --baseline PATH  race Slabpool against another build of the engine, given as its classes
                               or its jar; without a REGEX, in the speed trials; locks/ counts in both
              --list           print the ids of the trials, and run nothing
              --report         print the tables from stored results, and run nothing
              --publish        also rewrite the tables and charts in docs/
              --help           print this

            With JMH options, each trial of a race runs alone under JMH, and nothing is stored.
            """;

    private Main() {}

    public static void main(String[] args) throws Exception {
        OptionParser parser = new OptionParser(false);
        List.of("quick", "list", "report", "publish", "help").forEach(parser::accepts);
        parser.accepts("baseline").withRequiredArg();
        List<String> words = List.of(args);
        int end = words.contains("--") ? words.indexOf("--") : words.size();
        try {
            OptionSet options = parser.parse(words.subList(0, end).toArray(String[]::new));
            System.exit(run(options, words.stream().skip(end + 1L).toList()) ? 0 : 1);
        } catch (OptionException | IllegalArgumentException e) {
            System.err.println(e.getMessage() + "\n\n" + USAGE);
            System.exit(2);
        }
    }

    private static boolean run(OptionSet options, List<String> jmhOptions) throws Exception {
        if (options.has("help")) {
            IO.print(USAGE);
            return true;
        }
        boolean baseline = options.has("baseline");
        if (baseline && (options.has("publish") || !jmhOptions.isEmpty())) {
            throw new IllegalArgumentException("--baseline goes with neither --publish nor JMH options");
        }
        List<Table> tables = baseline ? List.of(Suite.baseline(), Locks.baseline()) : Suite.tables();
        List<Trial> trials = select(tables, options.nonOptionArguments(), baseline ? "^speed/" : "");
        if (options.has("list")) {
            trials.forEach(trial -> IO.println(trial.id()));
            return true;
        }
        if (!jmhOptions.isEmpty()) {
            return profile(trials, jmhOptions);
        }
        String effort = options.has("quick") ? "quick" : "full";
        Results results = new Results(Path.of("target", "benchmark", baseline ? effort + "-baseline" : effort));
        Path other = baseline ? engineAt((String) options.valueOf("baseline")) : ENGINE;
        List<String> program = List.of("-Dquick=" + options.has("quick"), Runner.class.getName());
        Function<Trial, ProcessBuilder> jvms =
                trial -> Jvm.command(trial, trial.onBaseline() ? other : ENGINE, program);
        boolean complete = options.has("report") || new Schedule(jvms, results, options.has("quick")).run(trials);
        tables.stream()
                .filter(table -> !Collections.disjoint(table.trials(), trials))
                .forEach(table -> IO.print("\n## " + table.name() + "\n\n" + table.markdown(results)));
        if (options.has("publish")) {
            new Publisher(Path.of("..", "docs"), results).publish(tables, effort);
        }
        return complete;
    }

    private static List<Trial> select(List<Table> tables, List<?> patterns, String otherwise) {
        String regex = patterns.stream().map(String::valueOf).collect(Collectors.joining("|"));
        Pattern selection = Pattern.compile("\\b(?:" + (patterns.isEmpty() ? otherwise : regex) + ")");
        List<Trial> trials = Suite.trials(tables)
                .filter(trial -> selection
                        .matcher(trial.id().replace(Trial.BASELINE, ""))
                        .find())
                .toList();
        if (trials.isEmpty()) {
            throw new IllegalArgumentException("No trial matches; --list shows their ids");
        }
        return trials;
    }

    /** Without this check, a wrong path would quietly race the engine against itself. */
    private static Path engineAt(String word) throws IOException {
        Path path = Path.of(System.getProperty("caller.dir", "")).resolve(word);
        try (URLClassLoader engine = new URLClassLoader(new URL[] {path.toUri().toURL()})) {
            if (engine.findResource("io/slabpool/Pool.class") == null) {
                throw new IllegalArgumentException(path + " is neither the engine's classes nor its jar");
            }
        }
        return path;
    }

    /** JMH hands the flags and the environment of its own JVM on to its forks. */
    private static boolean profile(List<Trial> trials, List<String> jmhOptions) throws Exception {
        List<Trial> racers = trials.stream().filter(Trial::races).toList();
        if (racers.isEmpty()) {
            throw new IllegalArgumentException("JMH options apply to the trials of races, and none matches");
        }
        List<String> program = new ArrayList<>(List.of("org.openjdk.jmh.Main", "-foe", "true"));
        program.addAll(jmhOptions);
        boolean complete = true;
        for (Trial trial : racers) {
            IO.println("# Trial: " + trial.id());
            complete &= Jvm.command(trial, ENGINE, program).inheritIO().start().waitFor() == 0;
        }
        return complete;
    }
}
