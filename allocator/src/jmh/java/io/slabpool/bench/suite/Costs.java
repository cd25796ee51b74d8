package io.slabpool.bench.suite;

import static io.slabpool.bench.contender.Contender.FIXED_POOL;
import static io.slabpool.bench.contender.Contender.GUARD_VIEWS;
import static io.slabpool.bench.contender.Contender.HUGE_PAGES;
import static io.slabpool.bench.contender.Contender.LEASE;
import static io.slabpool.bench.contender.Contender.MOVABLE;
import static io.slabpool.bench.contender.Contender.VARIABLE_POOL;
import static io.slabpool.bench.run.Target.atMost;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.report.Table;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.run.Trial.Race;
import io.slabpool.bench.workload.Arenas;
import io.slabpool.bench.workload.CacheSweep;
import io.slabpool.bench.workload.Crew.Shape;
import io.slabpool.bench.workload.FlatCost;
import io.slabpool.bench.workload.FullPool;
import io.slabpool.bench.workload.RandomReads;
import io.slabpool.bench.workload.Readers;
import io.slabpool.bench.workload.Rounds;
import io.slabpool.bench.workload.Workload;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.function.Function;

/** The races that set one case against another: what a setting, a full pool, a pin or an arena costs. */
final class Costs {

    private static final Shape ONE = Shape.ONE_THREAD;

    /** Long turns, so that each takes in the housekeeper's work and its rest. */
    private static final Shape READER = new Shape(1, false, false, 20, 512);

    private final Table table = Table.ofComparisons("costs", "Times the cost");

    private Costs() {}

    static Table table() {
        Costs costs = new Costs();
        costs.features();
        costs.atTheLimit();
        costs.flat();
        return costs.table;
    }

    private void features() {
        for (int count : List.of(1, 8, 64)) {
            new Comparison("arena/" + count, ONE, atMost(count == 1 ? 1 : 0.5))
                    .add("jdk", "`Arena.ofConfined()`", VARIABLE_POOL, _ -> new Arenas(false, count))
                    .add("pool", "`arena()` for " + count, VARIABLE_POOL, _ -> new Arenas(true, count));
        }
        new Comparison("pin/read", ONE, atMost(1.5))
                .add("allocate", "An allocation and a free", VARIABLE_POOL, pool -> Rounds.fixed(pool, 64, 64))
                .add("pin", "A pin, a read and an unpin", MOVABLE, _ -> new Readers(1024, 64, false));
        new Comparison("pin/compaction", READER, atMost(1.11))
                .add("resting", "Without compaction", MOVABLE, _ -> new Readers(1 << 21, 4096, false))
                .add("compacting", "The same, during compaction", MOVABLE, _ -> new Readers(1 << 21, 4096, true));
        new Comparison("huge-pages", ONE, Target.NONE)
                .add("off", "The default", FIXED_POOL, RandomReads::new)
                .add("on", "A random read with " + HUGE_PAGES.label, HUGE_PAGES, RandomReads::new);
        new Comparison("guard-views", ONE, Target.NONE)
                .add("off", "The default", LEASE, pool -> Rounds.fixed(pool, 64, 1))
                .add("on", "A lease with " + GUARD_VIEWS.label, GUARD_VIEWS, pool -> Rounds.fixed(pool, 64, 1));
        for (Contender each : List.of(FIXED_POOL, VARIABLE_POOL)) {
            new Comparison("scrape/" + each.slug(), ONE, atMost(1.05))
                    .add("alone", "Not scraped", each, pool -> Rounds.fixed(pool, 64, 64))
                    .add("scraped", each.label + ", scraped", each, Rounds::scraped);
        }
    }

    private void atTheLimit() {
        new Comparison("limit/refusal", ONE, atMost(5))
                .add("served", "An allocation and a free", VARIABLE_POOL, pool -> Rounds.fixed(pool, 4096, 1))
                .add("refused", "A refusal", VARIABLE_POOL, pool -> new FullPool(pool, 200).refusals());
        for (Contender each : List.of(FIXED_POOL, VARIABLE_POOL)) {
            new Comparison("limit/" + each.slug(), ONE, atMost(2))
                    .add("half", "At 45 to 50%", each, pool -> new FullPool(pool, 0).churn(50))
                    .add("full", each.label + " at 95 to 100%", each, pool -> new FullPool(pool, 0).churn(100));
        }
    }

    private void flat() {
        among(10_000_000, "live blocks", FIXED_POOL, FlatCost::amongLiveBlocks);
        among(10_000, "half full slabs", FIXED_POOL, FlatCost::amongHalfFullSlabs);
        among(10_000, "free spans", VARIABLE_POOL, FlatCost::amongFreeSpans);
        new Comparison("flat/large-block", ONE, atMost(4))
                .add("1m", "1 MiB", VARIABLE_POOL, pool -> Rounds.fixed(pool, 1 << 20, 1))
                .add("1m-1", "A block of 1 MiB and a byte", VARIABLE_POOL, pool -> Rounds.fixed(pool, (1 << 20) + 1, 1))
                .add("64m", "A block of 64 MiB", VARIABLE_POOL, pool -> Rounds.fixed(pool, 64 << 20, 1));
    }

    private void among(int count, String what, Contender kind, BiFunction<Contender, Integer, Workload> workload) {
        String label = String.format(Locale.ROOT, "Among %,d %s", count, what);
        new Comparison("flat/" + what.replace(' ', '-'), ONE, atMost(1.2))
                .add("few", "A tenth as many", kind, pool -> workload.apply(pool, count / 10))
                .add("many", label, kind, pool -> workload.apply(pool, count));
    }

    static Table sweep() {
        Table table = new Table(
                "sweep", "`cache-size`", "Misses per 100 allocations", "Evictions per 100 allocations", "ns per block");
        Race race = new Race("sweep", ONE.turns(), 1);
        for (Integer size : List.of(0, 16, 64, 256, 1024, 4096)) {
            Trial trial = table.enter(ONE.trial(race, size.toString(), "", FIXED_POOL, _ -> new CacheSweep(size)));
            table.row(results -> {
                Figures figures = results.of(trial);
                return List.of(size, figures.get("misses"), figures.get("evictions"), figures.get("ns"));
            });
        }
        return table;
    }

    /** A race in which each case after the first gets a row that sets it against the first. */
    private final class Comparison {

        private final Race race;
        private final Shape shape;
        private final Target target;
        private Trial first;

        Comparison(String id, Shape shape, Target target) {
            this.race = new Race(id, shape.turns(), 2);
            this.shape = shape;
            this.target = target;
        }

        Comparison add(String name, String label, Contender contender, Function<Contender, Workload> workload) {
            Trial trial = table.enter(shape.trial(race, name, label, contender, workload));
            if (first == null) {
                first = trial;
            } else {
                table.compare(label, trial, List.of(first), target);
            }
            return this;
        }
    }
}
