package io.slabpool.bench.run;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Function;

/** Runs races and probes, stores their figures, and prints a line for each. */
public final class Schedule {

    private static final int CORES = Runtime.getRuntime().availableProcessors();

    private final Function<Trial, ProcessBuilder> commands;
    private final Results results;
    private final long start = System.nanoTime();
    private final Map<String, Jvm> racers = new HashMap<>();
    private volatile boolean failed;

    private interface Job {
        void run() throws Exception;
    }

    public Schedule(Function<Trial, ProcessBuilder> commands, Results results) {
        this.commands = commands;
        this.results = results;
    }

    /** A missed target is a result, and no failure. */
    public boolean hasFailed() {
        return failed;
    }

    public void race(List<Race> races, int forks) {
        for (int fork = 0; fork < forks; fork++) {
            boolean first = fork == 0;
            String series = "";
            for (Race race : races) {
                if (!race.series().equals(series)) {
                    dismissRacers();
                    series = race.series();
                }
                Race field = race.only(trial -> first
                        ? canRun(trial)
                        : !results.of(trial).isEmpty() && race.deservesAnotherFork(trial, results));
                if (!field.trials().isEmpty()
                        && !attempt(race.id() + ", fork " + (fork + 1), () -> takeTurns(field, first))) {
                    dismissRacers();
                }
            }
            dismissRacers();
        }
    }

    private void takeTurns(Race race, boolean afresh) throws Exception {
        double stamp = (double) System.currentTimeMillis();
        Map<Trial, Figures> figures = new HashMap<>();
        List<Callable<String>> warmUps = new ArrayList<>();
        for (Trial trial : race.trials()) {
            figures.put(
                    trial, afresh ? new Figures().add("race", stamp).add("turns", race.turns()) : results.of(trial));
            results.store(trial, new Figures()); // so that a failure leaves no older figure standing
            if (!racers.containsKey(trial.name())) {
                racers.put(trial.name(), new Jvm(commands.apply(trial)));
            }
            warmUps.add(() -> racers.get(trial.name()).ask(trial.id()));
        }
        try (ExecutorService together = Executors.newFixedThreadPool(CORES)) {
            for (Future<String> warmUp : together.invokeAll(warmUps)) {
                warmUp.get();
            }
        }
        List<Trial> order = new ArrayList<>(race.trials());
        for (int turn = 0; turn < race.turns(); turn++) {
            Collections.shuffle(order, new SplittableRandom(turn));
            for (Trial trial : order) {
                figures.get(trial).addLine(racers.get(trial.name()).ask(trial.id()));
            }
        }
        for (Trial trial : order) {
            results.store(
                    trial, figures.get(trial).addLine(racers.get(trial.name()).ask("")));
        }
    }

    private void dismissRacers() {
        racers.values().forEach(Jvm::close);
        racers.clear();
    }

    /** Runs at most {@code atOnce} of the probes together, and fewer if there is not {@code mibEach} of memory for all. */
    public void probe(List<Trial> probes, int atOnce, int mibEach) {
        long memory =
                ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
        try (ExecutorService together =
                Executors.newFixedThreadPool(Math.clamp(((memory >> 20) - 3072) / mibEach, 1, atOnce))) {
            for (Trial trial : probes.stream().filter(this::canRun).toList()) {
                together.execute(() -> attempt(trial.id(), () -> {
                    results.store(trial, new Figures());
                    try (Jvm jvm = new Jvm(commands.apply(trial))) {
                        results.store(trial, new Figures().addLine(jvm.ask(trial.id())));
                    }
                }));
            }
        }
    }

    private boolean canRun(Trial trial) {
        Optional<String> obstacle = trial.contender().obstacle();
        obstacle.ifPresent(reason -> print(trial.id() + " is skipped, as " + reason));
        return obstacle.isEmpty();
    }

    private boolean attempt(String name, Job job) {
        try {
            job.run();
            print(name);
            return true;
        } catch (Exception e) {
            failed = true;
            print(name + " FAILED: " + e.getMessage());
            return false;
        }
    }

    private void print(String line) {
        Duration elapsed = Duration.ofNanos(System.nanoTime() - start);
        System.err.printf("%2d:%02d  %s%n", elapsed.toMinutes(), elapsed.toSecondsPart(), line);
    }
}
