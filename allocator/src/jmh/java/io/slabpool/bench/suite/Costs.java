package io.slabpool.bench.suite;

import static io.slabpool.bench.contender.Contender.FIXED_POOL;
import static io.slabpool.bench.contender.Contender.VARIABLE_POOL;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Race;
import io.slabpool.bench.run.Ratio;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.Arenas;
import io.slabpool.bench.workload.CacheSweep;
import io.slabpool.bench.workload.Crew;
import io.slabpool.bench.workload.FlatCost;
import io.slabpool.bench.workload.FullPool;
import io.slabpool.bench.workload.Readers;
import io.slabpool.bench.workload.Rounds;
import io.slabpool.bench.workload.Workload;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The races that set one case against another: what a setting, a full pool, a pin or an arena costs. */
final class Costs {

    private record Variant(String name, String label, Supplier<Workload> workload) {}

    private Costs() {}

    static List<Section> sections() {
        return List.of(sweep(), limit(), flat(), scrape(), pin(), arena());
    }

    private static Section sweep() {
        Race race = race(
                "sweep",
                Crew.Shape.ONE_THREAD,
                Stream.of(0, 16, 64, 256, 1024, 4096)
                        .map(size -> new Variant(size.toString(), size.toString(), () -> new CacheSweep(size)))
                        .toArray(Variant[]::new));
        return Section.ofRaces("sweep", List.of(race), results -> {
            Table table = new Table(
                    "`cache-size`", "Misses per 100 allocations", "Evictions per 100 allocations", "ns per block");
            for (Trial trial : race.trials()) {
                Figures figures = results.of(trial);
                table.row(trial.label(), figures.get("misses"), figures.get("evictions"), figures.get("ns"));
            }
            return table.toString();
        });
    }

    private static Section limit() {
        return section(
                "limit",
                compare(
                        "limit/refusal",
                        Target.atMost(5),
                        new Variant("served", "An allocation and a free", () -> Rounds.fixed(VARIABLE_POOL, 4096, 1)),
                        new Variant(
                                "refused",
                                "A refusal, with 200 threads parked",
                                () -> new FullPool(false, 200).refusals())),
                nearlyFull(FIXED_POOL),
                nearlyFull(VARIABLE_POOL));
    }

    private static Race nearlyFull(Contender pool) {
        return compare(
                "limit/" + pool.slug(),
                Target.atMost(2),
                new Variant("half", "At 45 to 50%", () -> new FullPool(pool == FIXED_POOL, 0).churn(50)),
                new Variant(
                        "full", pool.label + " at 95 to 100%", () -> new FullPool(pool == FIXED_POOL, 0).churn(100)));
    }

    private static Section flat() {
        return section(
                "flat",
                tenTimes("live blocks", 1_000_000, FlatCost::amongLiveBlocks),
                tenTimes("half full slabs", 1000, FlatCost::amongHalfFullSlabs),
                tenTimes("free spans", 1000, FlatCost::amongFreeSpans),
                compare(
                        "flat/large-block",
                        Target.atMost(4),
                        new Variant("1m", "1 MiB", () -> Rounds.fixed(VARIABLE_POOL, 1 << 20, 1)),
                        new Variant(
                                "1m-1",
                                "One block of 1 MiB and a byte",
                                () -> Rounds.fixed(VARIABLE_POOL, (1 << 20) + 1, 1)),
                        new Variant("64m", "One block of 64 MiB", () -> Rounds.fixed(VARIABLE_POOL, 64 << 20, 1))));
    }

    private static Race tenTimes(String what, int count, IntFunction<Workload> workload) {
        return compare(
                "flat/" + what.replace(' ', '-'),
                Target.atMost(1.2),
                new Variant("few", "A tenth as many", () -> workload.apply(count)),
                new Variant(
                        "many",
                        String.format(Locale.ROOT, "Among %,d %s", 10 * count, what),
                        () -> workload.apply(10 * count)));
    }

    private static Section scrape() {
        return section(
                "scrape",
                Stream.of(FIXED_POOL, VARIABLE_POOL)
                        .map(pool -> compare(
                                "scrape/" + pool.slug(),
                                Target.atMost(1.05),
                                new Variant("alone", "Not scraped", () -> Rounds.fixed(pool, 64, 64)),
                                new Variant("scraped", pool.label + ", scraped", () -> Rounds.scraped(pool))))
                        .toArray(Race[]::new));
    }

    private static Section pin() {
        // Long turns, so that each takes in the housekeeper's work and its rest.
        Race readers = race(
                "pin/compaction",
                new Crew.Shape(1, false, false, 20, 512),
                new Variant("resting", "Without compaction", () -> new Readers(1 << 21, 4096, false)),
                new Variant("compacting", "The same, during compaction", () -> new Readers(1 << 21, 4096, true)));
        return section(
                "pin",
                compare(
                        "pin/read",
                        Target.atMost(1.5),
                        new Variant("allocate", "An allocation and a free", () -> Rounds.fixed(VARIABLE_POOL, 64, 64)),
                        new Variant("pin", "A pin, a read and an unpin", () -> new Readers(1024, 64, false))),
                readers.goal("compacting", trial -> trial.name().equals("resting"), Target.atMost(1.11)));
    }

    private static Section arena() {
        return section(
                "arena",
                Stream.of(1, 8, 64)
                        .map(count -> compare(
                                "arena/" + count,
                                Target.atMost(count == 1 ? 1 : 0.5),
                                new Variant("jdk", "`Arena.ofConfined()`", () -> Arenas.ofJdk(count)),
                                new Variant("pool", "`arena()` for " + count, () -> Arenas.ofPool(count))))
                        .toArray(Race[]::new));
    }

    /** Sets each of the later variants against the first. */
    private static Race compare(String id, Target target, Variant... variants) {
        Race race = race(id, Crew.Shape.ONE_THREAD, variants);
        for (int i = 1; i < variants.length; i++) {
            race = race.goal(variants[i].name, trial -> trial.name().equals(variants[0].name), target);
        }
        return race;
    }

    private static Race race(String id, Crew.Shape shape, Variant... variants) {
        List<Trial> trials = Stream.of(variants)
                .map(each -> new Trial(
                        id + "/" + each.name,
                        each.label,
                        VARIABLE_POOL,
                        true,
                        shape.heapMib(),
                        () -> new Crew(shape, VARIABLE_POOL, each.workload)))
                .toList();
        return new Race(id, id, id, shape.turns(), trials, List.of());
    }

    private static Section section(String name, Race... races) {
        return Section.ofRaces(name, List.of(races), results -> {
            Table table = new Table("Case", "ns", "Garbage, B", "Against", "ns", "Times the cost", "Target", "Result");
            Stream.of(races).flatMap(race -> race.goals().stream()).forEach(goal -> {
                Figures ours = results.of(goal.ours());
                Trial other = goal.rivals().getFirst();
                Ratio ratio = Ratio.of(ours, results.of(other));
                if (!ours.isEmpty()) {
                    table.row(
                            goal.ours().label(),
                            ours.get("ns"),
                            Math.round(ours.get("garbage")),
                            other.label(),
                            results.nanos(other),
                            ratio,
                            goal.target(),
                            goal.target().verdict(ratio));
                }
            });
            return table.toString();
        });
    }
}
