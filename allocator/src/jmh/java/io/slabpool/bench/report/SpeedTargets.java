package io.slabpool.bench.report;

import static io.slabpool.bench.contender.Contender.FIXED_POOL;
import static io.slabpool.bench.contender.Contender.LEASE;
import static io.slabpool.bench.contender.Contender.LOCAL_CACHE;
import static io.slabpool.bench.contender.Contender.VARIABLE_POOL;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Contender.Kind;
import io.slabpool.bench.contender.ThreadKind;
import io.slabpool.bench.run.Estimate;
import io.slabpool.bench.run.JmhTrial;
import io.slabpool.bench.run.Results;
import java.util.Comparator;
import java.util.List;

/** The ratios that Slabpool aims for: the time of the fastest rival over its own. */
final class SpeedTargets {

    private enum Rivals {
        ANY,
        JAVA,
        JAVA_ON_ORDINARY_THREADS,
        ADAPTIVE_ON_OWN_THREAD,
        MIMALLOC,
        FREE_LIST;

        boolean include(JmhTrial trial) {
            Contender contender = trial.contender();
            boolean ownThread = trial.threadKind() == ThreadKind.NETTY;
            return switch (this) {
                case ANY -> contender.kind != Kind.SLABPOOL;
                case JAVA -> contender.kind == Kind.THREAD_SAFE_JAVA;
                case JAVA_ON_ORDINARY_THREADS -> contender.kind == Kind.THREAD_SAFE_JAVA && !ownThread;
                case ADAPTIVE_ON_OWN_THREAD -> contender == Contender.NETTY_ADAPTIVE && ownThread;
                case MIMALLOC -> contender == Contender.MIMALLOC;
                case FREE_LIST -> contender == Contender.FREE_LIST;
            };
        }

        String describe(String fastest) {
            return switch (this) {
                case ANY -> "Fastest peer: " + fastest;
                case JAVA -> "Fastest Java peer: " + fastest;
                case JAVA_ON_ORDINARY_THREADS -> "Fastest Java peer on ordinary threads: " + fastest;
                case ADAPTIVE_ON_OWN_THREAD, MIMALLOC, FREE_LIST -> fastest;
            };
        }
    }

    private record Goal(Contender path, Race race, Rivals rivals, double ratio) {}

    private static final List<Goal> GOALS = List.of(
            new Goal(FIXED_POOL, Race.N_1, Rivals.JAVA, 1),
            new Goal(FIXED_POOL, Race.N_64, Rivals.JAVA, 2.5),
            new Goal(FIXED_POOL, Race.TWO_THREADS, Rivals.JAVA, 2.5),
            new Goal(FIXED_POOL, Race.VIRTUAL_THREADS, Rivals.JAVA, 2.5),
            new Goal(FIXED_POOL, Race.N_1M, Rivals.ANY, 2),
            new Goal(FIXED_POOL, Race.HAND_OVER, Rivals.JAVA, 2),
            new Goal(LOCAL_CACHE, Race.N_64, Rivals.MIMALLOC, 2),
            new Goal(LOCAL_CACHE, Race.N_64, Rivals.FREE_LIST, 0.6),
            new Goal(LOCAL_CACHE, Race.N_1M, Rivals.FREE_LIST, 4),
            new Goal(LOCAL_CACHE, Race.TREE_LARGE, Rivals.FREE_LIST, 2),
            new Goal(LEASE, Race.MIXED_64K, Rivals.JAVA_ON_ORDINARY_THREADS, 1.5),
            new Goal(LEASE, Race.MIXED_64K, Rivals.ADAPTIVE_ON_OWN_THREAD, 1),
            new Goal(VARIABLE_POOL, Race.MIXED_1M, Rivals.JAVA, 2));

    private SpeedTargets() {}

    static Table table(Results results) {
        Table table = new Table("Path", "Workload", "Against", "Ratio", "Target", "Result");
        for (Goal goal : GOALS) {
            List<JmhTrial> trials = goal.race.trials();
            JmhTrial ours = trials.stream()
                    .filter(trial -> trial.contender() == goal.path)
                    .findFirst()
                    .orElseThrow();
            List<JmhTrial> rivals = trials.stream().filter(goal.rivals::include).toList();
            // A rival that has not run sorts last.
            JmhTrial fastest = rivals.stream()
                    .min(Comparator.comparingDouble(
                            trial -> results.nanos(trial).value()))
                    .orElseThrow();
            Estimate ratio = results.nanos(fastest).over(results.nanos(ours));
            Target target = Target.atLeast(goal.ratio);
            boolean partial = ratio.isKnown() && !rivals.stream().allMatch(results::has);
            table.row(
                    goal.path.label,
                    goal.race.label,
                    goal.rivals.describe(Race.labelOf(fastest)),
                    ratio,
                    target,
                    target.verdict(ratio) + (partial ? " (some peers not run)" : ""));
        }
        return table;
    }
}
