package io.slabpool.bench.run;

import com.sun.management.OperatingSystemMXBean;
import io.slabpool.bench.contender.Contender.Kind;
import io.slabpool.bench.run.Trial.Probe;
import io.slabpool.bench.run.Trial.Race;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Runs races and probes, stores their figures, and prints a line for each. */
public final class Schedule {

    private static final int CORES = Runtime.getRuntime().availableProcessors();

    private final Function<Trial, ProcessBuilder> commands;
    private final Results results;
    private final boolean quick;
    private final long start = System.nanoTime();
    private volatile boolean failed;

    public Schedule(Function<Trial, ProcessBuilder> commands, Results results, boolean quick) {
        this.commands = commands;
        this.results = results;
        this.quick = quick;
    }

    /** Returns whether every trial that this machine can run gave its figures. A missed target is no failure. */
    public boolean run(List<Trial> trials) {
        var fields = trials.stream()
                .filter(this::canRun)
                .collect(Collectors.groupingBy(Trial::plan, LinkedHashMap::new, Collectors.toList()));
        fields.forEach((plan, field) -> {
            field.forEach(trial -> results.store(trial, new Figures())); // a failure leaves no older figure standing
            switch (plan) {
                case Race race -> attempt(race.id(), () -> race(race, field));
                case Probe probe -> together(field, atOnce(probe), trial -> attempt(trial.id(), () -> probe(trial)));
            }
        });
        return !failed;
    }

    private String race(Race race, List<Trial> field) {
        Map<Trial, Figures> figures = new HashMap<>();
        double stamp = (double) System.currentTimeMillis();
        for (Trial trial : field) {
            figures.put(trial, new Figures().add("race", stamp).add("turns", race.turns()));
        }
        takeTurns(field, race.turns(), figures);
        List<Trial> finalists =
                field.stream().filter(trial -> isFinalist(trial, figures)).toList();
        for (int fork = 1; !quick && fork < race.forks(); fork++) {
            takeTurns(finalists, race.turns(), figures);
        }
        figures.forEach(results::store);
        return field.stream()
                .map(trial -> "%s %.1f".formatted(trial.name(), results.nanos(trial)))
                .collect(Collectors.joining(", ", "", " ns"));
    }

    /** A peer that cannot decide a target is not worth a second JVM. */
    private static boolean isFinalist(Trial trial, Map<Trial, Figures> figures) {
        Kind kind = trial.contender().kind;
        double nanos = figures.get(trial).get("ns");
        boolean outclassed = figures.keySet().stream()
                .anyMatch(other -> other.contender().kind == kind
                        && 1.2 * figures.get(other).get("ns") < nanos);
        return kind == Kind.SLABPOOL || (kind != Kind.OTHER && !outclassed);
    }

    private void takeTurns(List<Trial> field, int turns, Map<Trial, Figures> figures) {
        Map<Trial, Jvm> jvms = new HashMap<>();
        try {
            field.forEach(trial -> jvms.put(trial, new Jvm(commands.apply(trial))));
            together(field, CORES, trial -> jvms.get(trial).measure()); // warms up
            List<Trial> order = new ArrayList<>(field);
            for (int turn = 0; turn < turns; turn++) {
                Collections.shuffle(order, new SplittableRandom(turn));
                for (Trial trial : order) {
                    figures.get(trial).addLine(jvms.get(trial).measure());
                }
            }
        } finally {
            jvms.values().forEach(Jvm::close);
        }
    }

    private String probe(Trial trial) {
        try (Jvm jvm = new Jvm(commands.apply(trial))) {
            results.store(trial, new Figures().addLine(jvm.measure()));
        }
        return "done";
    }

    private int atOnce(Probe probe) {
        long memory =
                ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
        int most = probe == Probe.ALONE ? 1 : probe == Probe.BUSY ? CORES : Integer.MAX_VALUE;
        return Math.clamp(((memory >> 20) - 3072) / (quick ? 512 : 900), 1, most);
    }

    private static void together(List<Trial> trials, int atOnce, Consumer<Trial> job) {
        try (ExecutorService threads = Executors.newFixedThreadPool(atOnce)) {
            trials.stream()
                    .map(trial -> CompletableFuture.runAsync(() -> job.accept(trial), threads))
                    .toList()
                    .forEach(CompletableFuture::join);
        }
    }

    private boolean canRun(Trial trial) {
        Optional<String> obstacle = trial.contender().obstacle();
        obstacle.ifPresent(reason -> print(trial.id() + " is skipped, as " + reason));
        return obstacle.isEmpty();
    }

    private void attempt(String name, Supplier<String> job) {
        try {
            print(name + ": " + job.get());
        } catch (RuntimeException e) {
            failed = true;
            print(name + " FAILED: " + e.getMessage());
        }
    }

    private void print(String line) {
        Duration elapsed = Duration.ofNanos(System.nanoTime() - start);
        System.err.printf("%2d:%02d  %s%n", elapsed.toMinutes(), elapsed.toSecondsPart(), line);
    }
}
