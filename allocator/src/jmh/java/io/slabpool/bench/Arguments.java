package io.slabpool.bench;

import io.slabpool.bench.run.Effort;
import io.slabpool.bench.run.Trial;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** The command line. */
record Arguments(List<String> flags, List<Pattern> patterns, List<String> jmhOptions) {

    static final String USAGE = """
            Usage: allocator/benchmark [OPTION]... [REGEX]... [-- JMH_OPTION...]

            Runs the trials in whose id a REGEX matches from the start of a word, or all of them,
            and prints their sections' tables. A trial that is not run keeps its stored result.
            Quick results, and those with JMH options, are stored apart from full ones.

              --quick    one fork and short iterations
              --list     print the ids of the trials, and run nothing
              --report   print the tables from stored results, and run nothing
              --publish  also rewrite the tables and charts in docs/
              --help     print this

            Examples:
              allocator/benchmark --quick
              allocator/benchmark speed/n-64/ latency
              allocator/benchmark --quick n-64/fixed-pool -- -prof stack -i 10
            """;

    private static final Set<String> FLAGS = Set.of("--quick", "--list", "--report", "--publish", "--help");

    static Arguments parse(List<String> words) {
        int end = words.contains("--") ? words.indexOf("--") : words.size();
        List<String> own = words.subList(0, end);
        List<String> flags = own.stream().filter(word -> word.startsWith("-")).toList();
        for (String flag : flags) {
            if (!FLAGS.contains(flag)) {
                throw new IllegalArgumentException("Unknown option " + flag);
            }
        }
        return new Arguments(
                flags,
                own.stream()
                        .filter(word -> !flags.contains(word))
                        .map(regex -> Pattern.compile("\\b(?:" + regex + ")"))
                        .toList(),
                words.stream().skip(end + 1L).toList());
    }

    boolean has(String flag) {
        return flags.contains(flag);
    }

    boolean selects(Trial trial) {
        return patterns.isEmpty()
                || patterns.stream()
                        .anyMatch(pattern -> pattern.matcher(trial.id()).find());
    }

    Effort effort() {
        return new Effort(has("--quick"), jmhOptions);
    }
}
