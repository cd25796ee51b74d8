package io.slabpool.bench.run;

import io.slabpool.bench.contender.Contender;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Trials that take short turns, so that whatever slows the machine down slows all of them alike.
 *
 * @param series races that follow each other with the same series keep their JVMs, which saves warming them up
 */
public record Race(String id, String label, String series, int turns, List<Trial> trials, List<Goal> goals) {

    /** A target for the ratio of a trial and the fastest of its rivals. */
    public record Goal(Trial ours, List<Trial> rivals, Target target) {

        public Trial fastestRival(Results results) {
            // NaN, the time of a rival that has not run, sorts last.
            return Collections.min(rivals, Comparator.comparingDouble(results::nanos));
        }
    }

    public Race goal(String ours, Predicate<Trial> rivals, Target target) {
        Trial own = trials.stream()
                .filter(trial -> trial.name().equals(ours))
                .findFirst()
                .orElseThrow();
        Goal goal = new Goal(own, trials.stream().filter(rivals).toList(), target);
        return new Race(
                id,
                label,
                series,
                turns,
                trials,
                Stream.concat(goals.stream(), Stream.of(goal)).toList());
    }

    public Race inSeries(String name) {
        return new Race(id, label, name, turns, trials, goals);
    }

    public Race only(Predicate<Trial> selected) {
        return new Race(
                id, label, series, turns, trials.stream().filter(selected).toList(), goals);
    }

    /** A peer that cannot decide a target is not worth a second JVM. */
    boolean deservesAnotherFork(Trial trial, Results results) {
        return trial.contender().kind == Contender.Kind.SLABPOOL
                || goals.stream()
                        .anyMatch(goal -> goal.rivals.contains(trial)
                                && results.nanos(trial) < 1.2 * results.nanos(goal.fastestRival(results)));
    }
}
