package io.slabpool.bench;

import io.slabpool.bench.run.Trial;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/** The command line. */
record Arguments(List<String> flags, Optional<Path> baseline, List<Pattern> patterns, List<String> jmhOptions) {

    static final String USAGE = """
            Usage: allocator/benchmark [OPTION]... [REGEX]... [-- JMH_OPTION...]

            Runs the trials in whose id a REGEX matches from the start of a word, or all of them,
            and prints their sections' tables. A trial that is not run keeps its stored result,
            but a ratio needs two trials that ran together. Quick results are stored apart.

              --quick          one JVM for each trial, smaller bursts, and without a REGEX not the slowest trials
              --baseline PATH  race Slabpool against another build of the engine, given as its classes
                               or its jar; without a REGEX, in the speed trials
              --list           print the ids of the trials, and run nothing
              --report         print the tables from stored results, and run nothing
              --publish        also rewrite the tables and charts in docs/
              --help           print this

            With JMH options, each of the races' trials runs alone under JMH, and nothing is stored.

            Examples:
              allocator/benchmark --quick
              allocator/benchmark speed/n-64/ latency
              allocator/benchmark --baseline allocator-0.1.0.jar
              allocator/benchmark n-64/fixed-pool -- -prof stack -i 10
            """;

    private static final Set<String> FLAGS = Set.of("--quick", "--list", "--report", "--publish", "--help");

    private static final Pattern ALL_BUT_THE_SLOWEST =
            Pattern.compile("^(?!speed/(n-1m|tree-large|busy-64|busy-2000)/|flat/(?!large)|sweep|latency)");

    static Arguments parse(List<String> words) {
        int end = words.contains("--") ? words.indexOf("--") : words.size();
        List<String> flags = new ArrayList<>();
        List<Pattern> patterns = new ArrayList<>();
        Optional<Path> baseline = Optional.empty();
        for (var own = words.subList(0, end).iterator(); own.hasNext(); ) {
            String word = own.next();
            if (word.equals("--baseline")) {
                if (!own.hasNext()) {
                    throw new IllegalArgumentException("--baseline needs a path");
                }
                baseline = Optional.of(Baseline.check(
                        Path.of(System.getProperty("caller.dir", "")).resolve(own.next())));
            } else if (FLAGS.contains(word)) {
                flags.add(word);
            } else if (word.startsWith("-")) {
                throw new IllegalArgumentException("Unknown option " + word);
            } else {
                patterns.add(Pattern.compile("\\b(?:" + word + ")"));
            }
        }
        List<String> jmhOptions = words.stream().skip(end + 1L).toList();
        if (baseline.isPresent() && (flags.contains("--publish") || !jmhOptions.isEmpty())) {
            throw new IllegalArgumentException("--baseline goes with neither --publish nor JMH options");
        }
        if (baseline.isPresent() && patterns.isEmpty()) {
            patterns.add(Pattern.compile("^speed/"));
        }
        if (flags.contains("--quick") && patterns.isEmpty()) {
            patterns.add(ALL_BUT_THE_SLOWEST);
        }
        return new Arguments(flags, baseline, patterns, jmhOptions);
    }

    boolean has(String flag) {
        return flags.contains(flag);
    }

    boolean selects(Trial trial) {
        return patterns.isEmpty()
                || patterns.stream()
                        .anyMatch(pattern -> pattern.matcher(trial.id().replace(Baseline.SUFFIX, ""))
                                .find());
    }
}
