package io.slabpool.bench.suite;

import static io.slabpool.bench.contender.Contender.ARENA;
import static io.slabpool.bench.contender.Contender.FIXED_POOL;
import static io.slabpool.bench.contender.Contender.FREE_LIST;
import static io.slabpool.bench.contender.Contender.JEMALLOC;
import static io.slabpool.bench.contender.Contender.JETTY;
import static io.slabpool.bench.contender.Contender.LEASE;
import static io.slabpool.bench.contender.Contender.LOCAL_CACHE;
import static io.slabpool.bench.contender.Contender.MALLOC;
import static io.slabpool.bench.contender.Contender.MIMALLOC;
import static io.slabpool.bench.contender.Contender.MIMALLOC_3;
import static io.slabpool.bench.contender.Contender.NETTY_ADAPTIVE;
import static io.slabpool.bench.contender.Contender.NETTY_ADAPTIVE_OWN_THREAD;
import static io.slabpool.bench.contender.Contender.NETTY_POOLED_OWN_THREAD;
import static io.slabpool.bench.contender.Contender.NOTHING;
import static io.slabpool.bench.contender.Contender.VARIABLE_POOL;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Race;
import io.slabpool.bench.run.Ratio;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.Crew;
import io.slabpool.bench.workload.HandOver;
import io.slabpool.bench.workload.Requests;
import io.slabpool.bench.workload.Rounds;
import io.slabpool.bench.workload.Seeded;
import io.slabpool.bench.workload.TreeChurn;
import io.slabpool.bench.workload.Workload;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The races of Slabpool against its peers, and their targets. A race leaves out peers that are far from winning it. */
public final class Speed {

    private static final Crew.Shape ONE = Crew.Shape.ONE_THREAD;
    private static final Crew.Shape ONE_HEAVY = new Crew.Shape(1, false, false, 30, 256);
    private static final Crew.Shape TWO = new Crew.Shape(2, false, false, 4, 128);
    private static final Crew.Shape TWO_VIRTUAL = new Crew.Shape(2, true, false, 4, 128);

    private static final Predicate<Trial> MIMALLOCS = is(MIMALLOC).or(is(MIMALLOC_3));

    private Speed() {}

    static Section section() {
        Map<String, List<Race>> groups = new LinkedHashMap<>();
        groups.put("ns per block", rounds());
        groups.put("ns per block on each thread", twoThreads());
        groups.put("ns per block, mixed sizes", mixedSizes());
        groups.put("Processor ns per lease", shortVirtualThreads());
        groups.put("Processor ns per block", busyThreads());
        groups.put("ns per node", trees());
        List<Race> races = groups.values().stream().flatMap(List::stream).toList();
        return Section.ofRaces(
                "speed",
                races,
                results -> targets(races, results)
                        + groups.entrySet().stream()
                                .map(group -> "\n" + times(group.getKey(), group.getValue(), results))
                                .filter(table -> !table.isBlank())
                                .collect(Collectors.joining()));
    }

    private static List<Race> rounds() {
        return List.of(
                race(
                                "n-1",
                                "N = 1",
                                ONE,
                                roundsOf(1),
                                List.of(FIXED_POOL, LOCAL_CACHE, NETTY_ADAPTIVE_OWN_THREAD, ARENA, MALLOC, MIMALLOC_3))
                        .goal("fixed-pool", Speed::isJavaPeer, Target.atLeast(1.5)),
                race(
                                "n-64",
                                "N = 64",
                                ONE,
                                roundsOf(64),
                                List.of(
                                        FIXED_POOL,
                                        LOCAL_CACHE,
                                        NETTY_ADAPTIVE_OWN_THREAD,
                                        NETTY_ADAPTIVE,
                                        NETTY_POOLED_OWN_THREAD,
                                        JETTY,
                                        ARENA,
                                        MALLOC,
                                        JEMALLOC,
                                        MIMALLOC,
                                        MIMALLOC_3,
                                        FREE_LIST))
                        .goal("fixed-pool", Speed::isJavaPeer, Target.atLeast(2.5))
                        .goal("fixed-pool", MIMALLOCS, Target.atLeast(0.75))
                        .goal("local-cache", MIMALLOCS, Target.atLeast(2))
                        .goal("local-cache", is(FREE_LIST), Target.atLeast(0.6)),
                race(
                                "n-1m",
                                "N = 2^20",
                                ONE_HEAVY,
                                roundsOf(1 << 20),
                                List.of(FIXED_POOL, LOCAL_CACHE, MIMALLOC, MIMALLOC_3, FREE_LIST))
                        .goal("fixed-pool", MIMALLOCS, Target.atLeast(1))
                        .goal("local-cache", is(FREE_LIST), Target.atLeast(4)));
    }

    private static List<Race> twoThreads() {
        return List.of(
                race(
                                "two-threads",
                                "N = 64, two threads",
                                TWO,
                                roundsOf(64),
                                List.of(FIXED_POOL, NETTY_ADAPTIVE_OWN_THREAD, MIMALLOC, MIMALLOC_3))
                        .goal("fixed-pool", Speed::isJavaPeer, Target.atLeast(2.5))
                        .goal("fixed-pool", MIMALLOCS, Target.atLeast(0.75)),
                race(
                                "virtual-threads",
                                "N = 64, two virtual threads",
                                TWO_VIRTUAL,
                                roundsOf(64),
                                List.of(FIXED_POOL, NETTY_ADAPTIVE, ARENA))
                        .goal("fixed-pool", Speed::isJavaPeer, Target.atLeast(2.5)),
                race(
                                "hand-over",
                                "One allocates, another frees",
                                TWO,
                                HandOver::new,
                                List.of(FIXED_POOL, NETTY_ADAPTIVE, JETTY))
                        .goal("fixed-pool", Speed::isJavaPeer, Target.atLeast(2)));
    }

    private static List<Race> mixedSizes() {
        return List.of(
                race(
                                "mixed-64k",
                                "64 B to 64 KiB",
                                ONE,
                                sizesOf(64, 64 << 10),
                                List.of(LEASE, NETTY_ADAPTIVE_OWN_THREAD, NETTY_ADAPTIVE, JETTY))
                        .goal("lease", Speed::isJavaPeer, Target.atLeast(2)),
                race(
                                "skewed",
                                "9 B to 18 kB, skewed",
                                ONE,
                                each -> Rounds.mixed(each, Seeded.skewed(Rounds.SIZES), 64, 1),
                                List.of(LEASE, NETTY_ADAPTIVE_OWN_THREAD, JETTY))
                        .goal("lease", Speed::isJavaPeer, Target.atLeast(2)),
                race(
                                "mixed-1m",
                                "16 B to 1 MiB",
                                ONE,
                                sizesOf(16, 1 << 20),
                                List.of(VARIABLE_POOL, NETTY_ADAPTIVE_OWN_THREAD, JETTY, MIMALLOC_3))
                        .goal("variable-pool", Speed::isJavaPeer, Target.atLeast(2)));
    }

    private static List<Race> shortVirtualThreads() {
        Crew.Shape shape = new Crew.Shape(2, true, true, 8, 128);
        List<Race> races = new ArrayList<>();
        for (boolean parking : List.of(false, true)) {
            for (int leases : List.of(100, 10, 1)) {
                String id = "short-virtual-" + leases + (parking ? "-parking" : "");
                String label = "Virtual threads of " + leases + (leases == 1 ? " lease" : " leases")
                        + (parking ? ", parking" : "");
                races.add(race(
                                id,
                                label,
                                shape,
                                each -> Requests.of(each, leases, parking),
                                List.of(LEASE, NETTY_ADAPTIVE, JETTY, ARENA, NOTHING))
                        .goal("lease", Speed::isJavaPeer, Target.atLeast(leases == 1 ? 1 : 1.25))
                        .inSeries("short-virtual"));
            }
        }
        return races;
    }

    private static List<Race> busyThreads() {
        return Stream.of(8, 64, 200, 2000)
                .map(threads -> race(
                                "busy-" + threads,
                                String.format(Locale.ROOT, "%,d busy threads", threads),
                                new Crew.Shape(threads, false, true, Math.clamp(threads / 2, 15, 200), 512),
                                each -> Rounds.mixed(each, Seeded.skewed(Rounds.SIZES), 16, threads),
                                List.of(LEASE, NETTY_ADAPTIVE_OWN_THREAD, ARENA))
                        .goal("lease", Speed::isJavaPeer, Target.atLeast(2))
                        .inSeries("busy"))
                .toList();
    }

    private static List<Race> trees() {
        return List.of(
                tree("tree-l1", "Tree of 16 KiB", ONE, 10, 0.8),
                tree("tree-l2", "Tree of 256 KiB", ONE, 14, 0.8),
                tree("tree-large", "Tree of 64 MiB", ONE_HEAVY, 22, 2));
    }

    private static Race tree(String id, String label, Crew.Shape shape, int levels, double target) {
        return race(id, label, shape, each -> new TreeChurn(each, levels), List.of(LOCAL_CACHE, FREE_LIST))
                .goal("local-cache", is(FREE_LIST), Target.atLeast(target));
    }

    private static Race race(
            String name,
            String label,
            Crew.Shape shape,
            Function<Contender, Workload> workload,
            List<Contender> field) {
        String id = "speed/" + name;
        List<Trial> trials = field.stream()
                .map(each -> new Trial(
                        id + "/" + each.slug(),
                        each.label,
                        each,
                        true,
                        shape.heapMib(),
                        () -> new Crew(shape, each, () -> workload.apply(each))))
                .toList();
        return new Race(id, label, id, shape.turns(), trials, List.of());
    }

    private static Function<Contender, Workload> roundsOf(int count) {
        return each -> Rounds.fixed(each, 64, count);
    }

    private static Function<Contender, Workload> sizesOf(int smallest, int largest) {
        return each -> Rounds.mixed(each, Seeded.logUniform(Rounds.SIZES, smallest, largest), 64, 1);
    }

    private static boolean isJavaPeer(Trial trial) {
        return trial.contender().kind == Contender.Kind.JAVA;
    }

    private static Predicate<Trial> is(Contender contender) {
        return trial -> trial.contender() == contender;
    }

    private static Table targets(List<Race> races, Results results) {
        Table table = new Table("Workload", "Path", "Garbage, B", "Fastest rival", "Times as fast", "Target", "Result");
        for (Race race : races) {
            for (Race.Goal goal : race.goals()) {
                Figures ours = results.of(goal.ours());
                Trial rival = goal.fastestRival(results);
                Ratio ratio = Ratio.of(results.of(rival), ours);
                boolean partial =
                        goal.rivals().stream().anyMatch(each -> results.of(each).isEmpty());
                if (!ours.isEmpty()) {
                    table.row(
                            race.label(),
                            goal.ours().label(),
                            Math.round(ours.get("garbage")),
                            rival.label() + (partial ? " (not all ran)" : ""),
                            ratio,
                            goal.target(),
                            goal.target().verdict(ratio));
                }
            }
        }
        return table;
    }

    private static Table times(String unit, List<Race> races, Results results) {
        List<Contender> field = races.stream()
                .flatMap(race -> race.trials().stream())
                .map(Trial::contender)
                .distinct()
                .sorted()
                .toList();
        BiFunction<Race, Contender, Object> nanos = (race, contender) -> race.trials().stream()
                .filter(is(contender))
                .findFirst()
                .map(results::nanos)
                .orElse(Double.NaN);
        return races.size() < field.size()
                ? Table.grid(
                        unit, field, each -> each.label, races, Race::label, (each, race) -> nanos.apply(race, each))
                : Table.grid(unit, races, Race::label, field, each -> each.label, nanos);
    }
}
