package io.slabpool.bench.run;

import com.sun.management.OperatingSystemMXBean;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

/** Runs trials in turns, then those that may overlap together, and prints a line for each turn. */
public final class Schedule {

    /** Allowed for each overlapping trial: more than the 1 GiB that it touches and its heap. */
    private static final long ROOM = 2L << 30;

    private final List<Trial> trials;
    private final Effort effort;
    private final Results results;
    private final AtomicInteger ended = new AtomicInteger();
    private volatile boolean failed;

    public Schedule(List<Trial> trials, Effort effort, Results results) {
        this.trials = trials;
        this.effort = effort;
        this.results = results;
    }

    /** Returns whether no trial failed. A missed target is a result, and no failure. */
    public boolean run() {
        for (int turn = 0; turn < effort.forks(); turn++) {
            for (Trial trial : trials) {
                if (!trial.mayOverlap() && turn < trial.turns(effort)) {
                    attempt(trial, turn);
                }
            }
        }
        long memory =
                ManagementFactory.getPlatformMXBean(OperatingSystemMXBean.class).getTotalMemorySize();
        try (ExecutorService together = Executors.newFixedThreadPool(Math.clamp(memory / ROOM - 2, 1, 16))) {
            trials.stream().filter(Trial::mayOverlap).forEach(trial -> together.execute(() -> attempt(trial, 0)));
        }
        return !failed;
    }

    private void attempt(Trial trial, int turn) {
        long start = System.nanoTime();
        String outcome;
        try {
            outcome = measure(trial, turn);
        } catch (Exception e) {
            e.printStackTrace();
            failed = true;
            outcome = "failed";
        }
        int turns = trials.stream().mapToInt(each -> each.turns(effort)).sum();
        double seconds = (System.nanoTime() - start) / 1e9;
        System.err.printf("%3d/%d  %-48s %5.1f s  %s%n", ended.incrementAndGet(), turns, trial.id(), seconds, outcome);
    }

    private String measure(Trial trial, int turn) throws Exception {
        Map<String, Double> earlier = turn == 0 ? Map.of() : results.figures(trial);
        results.forget(trial);
        Optional<String> obstacle = trial.obstacle();
        if (obstacle.isPresent()) {
            return "skipped: " + obstacle.get();
        }
        results.store(trial, trial.run(effort, earlier));
        return results.nanos(trial).isKnown() ? results.nanos(trial) + " ns" : "";
    }
}
