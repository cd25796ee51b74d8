package io.slabpool.bench.suite;

import io.slabpool.bench.contender.Contender.Kind;
import io.slabpool.bench.probe.Burst;
import io.slabpool.bench.probe.Footprint;
import io.slabpool.bench.probe.Locks;
import io.slabpool.bench.probe.ReleaseLatency;
import io.slabpool.bench.probe.Server;
import io.slabpool.bench.report.Table;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.run.Trial.Race;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** All the tables, and through them all the trials. */
public final class Suite {

    private Suite() {}

    public static List<Table> tables() {
        return List.of(
                Speed.table(),
                Costs.table(),
                Costs.sweep(),
                Locks.table(),
                ReleaseLatency.table(),
                Server.table(),
                Burst.table(),
                Footprint.table());
    }

    public static Stream<Trial> trials(List<Table> tables) {
        return tables.stream().flatMap(table -> table.trials().stream());
    }

    /** Sets up the trial that this JVM was started for. */
    public static Trial.Subject open() throws Exception {
        Predicate<Trial> wanted = trial -> trial.id().equals(System.getProperty("trial"));
        return trials(tables()).filter(wanted).findAny().orElseThrow().subject().call();
    }

    /** Races each of Slabpool's trials against itself on another build of the engine. */
    public static Table baseline() {
        Table table = Table.ofComparisons("baseline", "Times the cost");
        for (Trial trial : trials(tables()).toList()) {
            if (trial.plan() instanceof Race race && trial.contender().kind == Kind.SLABPOOL) {
                Race pair = new Race(trial.id(), 2 * race.turns(), 3);
                List<Trial> builds = Stream.of(trial.id(), trial.id() + Trial.BASELINE)
                        .map(id -> table.enter(
                                new Trial(id, "Baseline", trial.contender(), trial.heapMib(), pair, trial.subject())))
                        .toList();
                table.compare(trial.id(), builds.getFirst(), List.of(builds.getLast()), Target.atMost(1.05));
            }
        }
        return table;
    }
}
