package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.probe.IdleCpu;
import io.slabpool.bench.probe.SideTables;
import io.slabpool.bench.probe.UnusedPool;
import io.slabpool.bench.run.ProbeTrial;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import java.util.List;
import java.util.stream.Stream;

/** What a pool costs beside its blocks. */
final class FootprintSection implements Section {

    private static final List<Contender> POOLS = List.of(Contender.FIXED_POOL, Contender.VARIABLE_POOL);

    private enum Probe {
        UNUSED,
        SIDE_TABLES,
        IDLE
    }

    @Override
    public String name() {
        return "footprint";
    }

    @Override
    public List<Trial> trials() {
        return Stream.of(Probe.values())
                .flatMap(probe -> POOLS.stream().map(pool -> trial(probe, pool)))
                .toList();
    }

    @Override
    public String tables(Results results) {
        Rows rows = new Rows(results);
        rows.judged("Unused 1 TiB pool, MiB", Target.atMost(1), Probe.UNUSED, "mib");
        rows.judged("Building it, ms", Target.atMost(10), Probe.UNUSED, "build.ms");
        rows.plain("Building a JVM's first pool, ms", Probe.UNUSED, "first.ms");
        rows.judged("Idle pool, % of one core", Target.atMost(0.1), Probe.IDLE, "percent");
        rows.judged("Side tables, % of slab memory", Target.atMost(4), Probe.SIDE_TABLES, "percent");
        rows.plain("Of which off the heap", Probe.SIDE_TABLES, "off-heap.percent");
        rows.plain("Of which on the heap", Probe.SIDE_TABLES, "heap.percent");
        return rows.table.toString();
    }

    private static Trial trial(Probe probe, Contender pool) {
        String id = "footprint/" + Trial.slug(probe) + "/" + Trial.slug(pool);
        Class<?> main = switch (probe) {
            case UNUSED -> UnusedPool.class;
            case SIDE_TABLES -> SideTables.class;
            case IDLE -> IdleCpu.class;
        };
        return new ProbeTrial(id, main, pool, false);
    }

    private record Rows(Results results, Table table) {

        Rows(Results results) {
            this(results, new Table("Cost", "`FixedPool`", "`VariablePool`", "Target", "Result"));
        }

        void judged(String label, Target target, Probe probe, String figure) {
            double[] both = figures(probe, figure);
            table.row(label, both[0], both[1], target, target.verdict(Math.max(both[0], both[1])));
        }

        void plain(String label, Probe probe, String figure) {
            double[] both = figures(probe, figure);
            table.row(label, both[0], both[1], "", "");
        }

        private double[] figures(Probe probe, String figure) {
            return POOLS.stream()
                    .mapToDouble(pool -> results.figure(trial(probe, pool), figure))
                    .toArray();
        }
    }
}
