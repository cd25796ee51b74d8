package io.slabpool.bench.suite;

import static io.slabpool.bench.contender.Contender.FIXED_POOL;
import static io.slabpool.bench.contender.Contender.JEMALLOC;
import static io.slabpool.bench.contender.Contender.JETTY;
import static io.slabpool.bench.contender.Contender.LEASE;
import static io.slabpool.bench.contender.Contender.MALLOC;
import static io.slabpool.bench.contender.Contender.MALLOC_TRIMMED;
import static io.slabpool.bench.contender.Contender.MIMALLOC_3;
import static io.slabpool.bench.contender.Contender.MOVABLE;
import static io.slabpool.bench.contender.Contender.NETTY_ADAPTIVE;
import static io.slabpool.bench.contender.Contender.NETTY_ADAPTIVE_TRIMMED;
import static io.slabpool.bench.contender.Contender.VARIABLE_POOL;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.probe.Burst;
import io.slabpool.bench.probe.Footprint;
import io.slabpool.bench.probe.ReleaseLatency;
import io.slabpool.bench.probe.Relocation;
import io.slabpool.bench.probe.Server;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** The probes of memory, of pauses and of what an idle pool costs, and their targets. */
final class Memory {

    /** Probes that mostly sleep are limited only by the machine's memory. */
    private static final int ASLEEP = 48;

    private record Sizes(String id, String label, int smallest, int largest, int heapMib) {}

    private record Crowd(String id, String label, int threads, boolean virtual, int tightMib) {}

    private Memory() {}

    static List<Section> sections() {
        return List.of(server(), movable(), movableHeap(), burst(), relocation(), latency(), footprint());
    }

    private static Section server() {
        List<Contender> peers = List.of(NETTY_ADAPTIVE, JETTY, MALLOC, JEMALLOC);
        Map<Crowd, List<Trial>> rows = new LinkedHashMap<>();
        for (Crowd crowd : List.of(
                new Crowd("8", "8 threads", 8, false, 8),
                new Crowd("64", "64 threads", 64, false, 16),
                new Crowd("200", "200 threads", 200, false, 32),
                new Crowd("virtual", "200 virtual threads", 200, true, 32))) {
            List<Trial> row = new ArrayList<>(
                    List.of(serve(crowd, "roomy", LEASE, 1024), serve(crowd, "tight", LEASE, crowd.tightMib)));
            peers.forEach(peer -> row.add(serve(crowd, peer.slug(), peer, 1024)));
            rows.put(crowd, row);
        }
        return Section.ofProbes("server", flatten(rows), Runtime.getRuntime().availableProcessors(), results -> {
            Table table = new Table(
                    "Growth in MiB",
                    "`max-size`",
                    "Most in use",
                    "Slabpool",
                    peers.stream().map(peer -> peer.label).toList(),
                    "Over the best",
                    "Target",
                    "Result");
            Target target = Target.atMost(1.25);
            rows.forEach((crowd, row) -> {
                List<Double> others = row.stream()
                        .skip(2)
                        .map(peer -> results.of(peer).get("growth"))
                        .toList();
                for (Trial ours : row.subList(0, 2)) {
                    Figures figures = results.of(ours);
                    double ratio = figures.get("growth") / Collections.min(others);
                    String verdict = figures.get("refusals") > 0
                            ? "**missed**: " + Math.round(figures.get("refusals")) + " refusals"
                            : target.verdict(ratio);
                    table.row(
                            crowd.label,
                            ours.label(),
                            figures.get("live"),
                            figures.get("growth"),
                            others,
                            ratio,
                            target,
                            verdict);
                }
            });
            return table.toString();
        });
    }

    private static Trial serve(Crowd crowd, String name, Contender contender, long limitMib) {
        return probe(
                "server/" + crowd.id + "/" + name,
                limitMib + " MiB",
                contender,
                64,
                () -> new Server().run(contender, crowd.threads, crowd.virtual, limitMib << 20));
    }

    private static Section burst() {
        List<Contender> field = List.of(
                FIXED_POOL,
                VARIABLE_POOL,
                NETTY_ADAPTIVE,
                NETTY_ADAPTIVE_TRIMMED,
                JETTY,
                MALLOC,
                MALLOC_TRIMMED,
                JEMALLOC,
                MIMALLOC_3);
        return bursts(
                "burst",
                field,
                22,
                Target.atMost(1.1),
                new Sizes("4k", "4 KiB blocks", 4096, 4096, 96),
                new Sizes("32k", "32 KiB blocks", 32 << 10, 32 << 10, 64));
    }

    private static Section movable() {
        return bursts(
                "movable",
                List.of(MOVABLE, MALLOC_TRIMMED, JEMALLOC, MIMALLOC_3),
                30,
                Target.atMost(1.25),
                new Sizes("64", "64 B blocks (128 MiB)", 64, 64, 96),
                new Sizes("256", "256 B blocks", 256, 256, 96),
                new Sizes("mixed", "64 B to 4 KiB", 64, 4096, 64));
    }

    private static Section movableHeap() {
        Trial trial = probe("movable-heap", "", MOVABLE, 192, Footprint::movables);
        return Section.ofProbes("movable-heap", List.of(trial), ASLEEP, results -> {
            Table table = new Table("Movable block", "Bytes of heap", "Target", "Result");
            for (String state : List.of("live", "dead")) {
                double bytes = results.of(trial).get(state);
                Target target = Target.atMost(state.equals("live") ? 48 : 0.5);
                table.row(state, bytes, target, target.verdict(bytes));
            }
            return table.toString();
        });
    }

    private static Section bursts(String name, List<Contender> field, int seconds, Target target, Sizes... columns) {
        Map<Sizes, List<Trial>> trials = new LinkedHashMap<>();
        for (Sizes sizes : columns) {
            trials.put(
                    sizes,
                    field.stream()
                            .map(each -> probe(
                                    name + "/" + sizes.id + "/" + each.slug(),
                                    each.label,
                                    each,
                                    sizes.heapMib * (each == MOVABLE ? 4 : 1),
                                    () -> Burst.run(each, sizes.smallest, sizes.largest, seconds)))
                            .toList());
        }
        return Section.ofProbes(name, flatten(trials), ASLEEP, results -> {
            Table kept = Table.grid(
                    "MiB kept after " + seconds + " s",
                    field,
                    each -> each.label,
                    List.of(columns),
                    Sizes::label,
                    (each, sizes) -> results.of(trials.get(sizes).get(field.indexOf(each)))
                            .get("kept"));
            Table held =
                    new Table("Path", "Burst", "Live MiB", "Slabs and side tables", "Over live", "Target", "Result");
            trials.forEach((sizes, column) -> column.stream()
                    .filter(trial -> trial.contender().kind == Contender.Kind.SLABPOOL)
                    .forEach(trial -> {
                        Figures figures = results.of(trial);
                        double ratio = figures.get("held") / figures.get("live");
                        // The target for handles is set for blocks of several pages.
                        boolean judged = sizes.smallest != 4096;
                        held.row(
                                trial.label(),
                                sizes.label,
                                figures.get("live"),
                                figures.get("held"),
                                ratio,
                                judged ? target : "",
                                judged ? target.verdict(ratio) : "");
                    }));
            return kept + "\n" + held;
        });
    }

    private static Section relocation() {
        Trial trial = probe("compaction", "", FIXED_POOL, 128, Relocation::run);
        return Section.ofProbes("compaction", List.of(trial), ASLEEP, results -> {
            Figures figures = results.of(trial);
            double ratio = figures.get("after") / figures.get("live");
            Target target = Target.atMost(1.25);
            return new Table(
                            "Live MiB",
                            "Committed after `trim`",
                            "After `relocate` and `trim`",
                            "Over live",
                            "Target",
                            "Result")
                    .row(
                            figures.get("live"),
                            figures.get("before"),
                            figures.get("after"),
                            ratio,
                            target,
                            target.verdict(ratio))
                    .toString();
        });
    }

    private static Section latency() {
        Trial trial = new Trial("latency", "", FIXED_POOL, true, 256, () -> new ReleaseLatency()::run);
        return Section.ofProbes("latency", List.of(trial), 1, results -> {
            Table table = new Table(
                    "Timed from",
                    "Percentile",
                    "µs with no release",
                    "During a release",
                    "Ratio",
                    "Target",
                    "Result",
                    "With a delay of 40 ms");
            Figures figures = results.of(trial);
            Target target = Target.atMost(2);
            for (String from : List.of("call", "schedule")) {
                for (double percentile : ReleaseLatency.PERCENTILES) {
                    String key = "." + from + "." + percentile;
                    double ratio = figures.get("releasing" + key) / figures.get("resting" + key);
                    boolean judged = percentile == 99.9;
                    table.row(
                            "The " + from,
                            Double.toString(percentile).replace(".0", ""),
                            figures.get("resting" + key),
                            figures.get("releasing" + key),
                            ratio,
                            judged ? target : "",
                            judged ? target.verdict(ratio) : "",
                            figures.get("hurried" + key));
                }
            }
            return table.toString();
        });
    }

    private static Section footprint() {
        Map<String, List<Trial>> trials = new LinkedHashMap<>();
        trials.put("idle", bothPools("idle", pool -> () -> Footprint.idle(pool, 1)));
        trials.put("idle-1000", bothPools("idle-1000", pool -> () -> Footprint.idle(pool, 1000)));
        trials.put("unused", bothPools("unused", pool -> () -> Footprint.unused(pool)));
        trials.put("side-tables", bothPools("side-tables", pool -> () -> Footprint.sideTables(pool)));
        record Row(String label, String probe, String figure, Target target) {}
        List<Row> rows = List.of(
                new Row("Unused 1 TiB pool, MiB", "unused", "mib", Target.atMost(1)),
                new Row("Building it, ms", "unused", "build", Target.atMost(10)),
                new Row("One idle pool, % of a core", "idle", "percent", Target.atMost(0.1)),
                new Row("1,000 idle pools, % of a core", "idle-1000", "percent", Target.atMost(0.5)),
                new Row("Side tables, % of slab memory", "side-tables", "percent", Target.atMost(4)));
        return Section.ofProbes("footprint", flatten(trials), ASLEEP, results -> {
            Table table = new Table("Cost", FIXED_POOL.label, VARIABLE_POOL.label, "Target", "Result");
            for (Row row : rows) {
                List<Double> both = trials.get(row.probe).stream()
                        .map(trial -> results.of(trial).get(row.figure))
                        .toList();
                table.row(row.label, both, row.target, row.target.verdict(Collections.max(both)));
            }
            return table.toString();
        });
    }

    private static List<Trial> bothPools(String name, Function<Contender, Trial.Subject> subject) {
        return Stream.of(FIXED_POOL, VARIABLE_POOL)
                .map(pool -> probe(
                        "footprint/" + name + "/" + pool.slug(),
                        pool.label,
                        pool,
                        name.equals("idle-1000") ? 512 : 64,
                        subject.apply(pool)))
                .toList();
    }

    private static Trial probe(String id, String label, Contender contender, int heapMib, Trial.Subject subject) {
        return new Trial(id, label, contender, false, heapMib, () -> subject);
    }

    private static List<Trial> flatten(Map<?, List<Trial>> trials) {
        return trials.values().stream().flatMap(List::stream).toList();
    }
}
