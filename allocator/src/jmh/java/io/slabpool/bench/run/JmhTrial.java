package io.slabpool.bench.run;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.ThreadKind;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.BenchmarkResult;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.CommandLineOptionException;
import org.openjdk.jmh.runner.options.CommandLineOptions;
import org.openjdk.jmh.runner.options.Options;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;
import org.openjdk.jmh.util.ListStatistics;

/** One contender in one JMH benchmark. Times and garbage are per block. */
public record JmhTrial(String id, Load load, Contender contender, ThreadKind threadKind) implements Trial {

    public static final String NANOS = "ns";
    public static final String ERROR = "error";
    public static final String FORKS = "forks";
    public static final String GARBAGE = "gc.alloc.rate.norm";

    private static final String ITERATION = "iteration.";
    private static final double CONFIDENCE = 0.999;

    /**
     * A benchmark with its parameters.
     *
     * @param blocks how many blocks one call of the benchmark method allocates and frees
     */
    public record Load(Class<?> benchmark, Map<String, ?> parameters, int blocks, int threads) {

        /** Whether a call takes so long that it needs longer iterations, and fewer to warm up. */
        boolean isLong() {
            return blocks > 100_000;
        }
    }

    @Override
    public Optional<String> obstacle() {
        return contender.obstacle();
    }

    /** A turn is one fork, unless JMH's own options are in charge. */
    @Override
    public int turns(Effort effort) {
        return effort.jmhOptions().isEmpty() ? effort.forks() : 1;
    }

    @Override
    public Map<String, Double> run(Effort effort, Map<String, Double> earlier)
            throws RunnerException, CommandLineOptionException {
        RunResult result = new Runner(options(effort)).runSingle();
        double earlierForks = earlier.getOrDefault(FORKS, 0.0);
        Map<String, Double> figures = new HashMap<>(earlier);
        figures.merge(FORKS, (double) result.getParams().getForks(), Double::sum);
        result.getSecondaryResults()
                .forEach((name, secondary) -> figures.merge(
                        name, secondary.getScore(), (mean, score) -> mean + (score - mean) / (earlierForks + 1)));
        addTimes(result, figures);
        return figures;
    }

    /** Takes the mean and the error over the iterations of all forks, as JMH does within one run. */
    private static void addTimes(RunResult result, Map<String, Double> figures) {
        ListStatistics times = new ListStatistics();
        while (figures.containsKey(ITERATION + times.getN())) {
            times.addValue(figures.get(ITERATION + times.getN()));
        }
        for (BenchmarkResult fork : result.getBenchmarkResults()) {
            for (IterationResult iteration : fork.getIterationResults()) {
                double nanos = iteration.getPrimaryResult().getScore();
                figures.put(ITERATION + times.getN(), nanos);
                times.addValue(nanos);
            }
        }
        figures.put(NANOS, times.getMean());
        figures.put(ERROR, times.getMeanErrorAt(CONFIDENCE));
    }

    private Options options(Effort effort) throws CommandLineOptionException {
        Options given = new CommandLineOptions(effort.jmhOptions().toArray(String[]::new));
        TimeValue length = TimeValue.milliseconds((load.isLong() ? 400 : 200) / (effort.quick() ? 2 : 1));
        int warmUps = !load.isLong() ? 6 : effort.quick() ? 1 : 2;
        int iterations = effort.quick() ? 3 : 5;
        ChainedOptionsBuilder options = new OptionsBuilder()
                .parent(given)
                .include("^" + Pattern.quote(load.benchmark.getName() + "."))
                .param("contender", contender.name())
                .mode(Mode.AverageTime)
                .timeUnit(TimeUnit.NANOSECONDS)
                .operationsPerInvocation(load.blocks)
                .threads(load.threads)
                .forks(given.getForkCount().orElse(effort.forks() / turns(effort)))
                .warmupIterations(given.getWarmupIterations().orElse(warmUps))
                .warmupTime(given.getWarmupTime().orElse(length))
                .measurementIterations(given.getMeasurementIterations().orElse(iterations))
                .measurementTime(given.getMeasurementTime().orElse(length))
                .jvmArgs(jvmArguments().toArray(String[]::new))
                .addProfiler(GCProfiler.class)
                .shouldFailOnError(true)
                .verbosity(given.verbosity()
                        .orElse(given.getProfilers().isEmpty() ? VerboseMode.SILENT : VerboseMode.NORMAL));
        load.parameters.forEach((name, value) -> options.param(name, value.toString()));
        return options.build();
    }

    private List<String> jvmArguments() {
        // A million live buffer objects need room; everything else starts sooner in a small heap.
        boolean manyObjects = load.isLong() && contender.kind == Contender.Kind.THREAD_SAFE_JAVA;
        List<String> arguments = Jvm.arguments(manyObjects ? 1024 : 128);
        arguments.add("-XX:+UseTransparentHugePages"); // for the heap alone, which is then touched much sooner
        arguments.addAll(contender.jvmArguments());
        arguments.addAll(threadKind.jvmArguments());
        return arguments;
    }
}
