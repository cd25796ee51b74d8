package io.slabpool.bench.probe;

import static io.slabpool.bench.contender.Contender.MOVABLE;
import static io.slabpool.bench.probe.Gauges.MIB;

import io.slabpool.Movable;
import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.VariablePool;
import io.slabpool.bench.contender.Allocator;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Handles;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.report.Table;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.Crew;
import io.slabpool.bench.workload.Seeded;
import java.io.IOException;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Stream;

/** What pools cost apart from their blocks. */
public final class Footprint {

    private static final int SIZE = 64;
    private static final int BLOCKS = (256 << 20) / SIZE;
    private static final int POOLS = 8;
    private static final List<Contender> BOTH = List.of(Contender.FIXED_POOL, Contender.VARIABLE_POOL);

    private Footprint() {}

    public static Table table() {
        Table table = new Table("footprint", "Cost", "Figure", "Target");
        List<Trial> unused = table.enter(
                BOTH, pool -> Trial.Probe.ALONE.trial("footprint/unused/" + pool.slug(), pool, 64, () -> unused(pool)));
        List<Trial> idle = table.enter(BOTH, pool -> trial("idle", pool, 64, () -> idle(pool, 1)));
        List<Trial> crowd = table.enter(BOTH, pool -> trial("idle-1000", pool, 512, () -> idle(pool, 1000)));
        List<Trial> small = table.enter(BOTH, pool -> trial("small-blocks", pool, 192, () -> smallBlocks(pool)));
        List<Trial> movables = List.of(table.enter(trial("heap", MOVABLE, 192, Footprint::movables)));
        table.row(worst("An unused pool of 1 TiB, MiB", unused, "mib", 1));
        table.row(worst("Building it, ms", unused, "build", 10));
        table.row(worst("One idle pool, % of a core", idle, "percent", 0.1));
        table.row(worst("1,000 idle pools, % of a core", crowd, "percent", 0.5));
        table.row(worst("Side tables, % of slab memory", small, "tables", 7));
        table.row(worst("Committed over live after `relocate`", small, "relocated", 1.25));
        table.row(worst("A live movable block, bytes of heap", movables, "live", 48));
        table.row(worst("A closed movable block, bytes of heap", movables, "dead", 0.5));
        return table;
    }

    private static Trial trial(String name, Contender contender, int heapMib, Trial.Subject subject) {
        return Trial.Probe.ASLEEP.trial("footprint/" + name + "/" + contender.slug(), contender, heapMib, subject);
    }

    private static Function<Results, List<Object>> worst(String label, List<Trial> trials, String name, double bound) {
        return results -> {
            double figure = Collections.max(results.of(trials, name));
            return List.of(label, figure, Target.atMost(bound).verdict(figure));
        };
    }

    /** The time to build a pool of 1 TiB, and the memory that it takes while unused. */
    private static Figures unused(Contender contender) throws IOException {
        Demand demand = new Demand(SIZE, SIZE, 1, 1L << 40);
        var _ = Gauges.reachableHeap() + Gauges.resident(); // the first collection takes memory of its own
        List<Allocator> pools = new ArrayList<>(List.of(contender.open(demand))); // loads the classes
        Figures figures = new Figures();
        double before = Gauges.reachableHeap() + Gauges.resident();
        for (int i = 0; i < POOLS; i++) {
            long start = System.nanoTime();
            pools.add(contender.open(demand));
            figures.add("build", (System.nanoTime() - start) / 1e6);
        }
        figures.add("mib", (Gauges.reachableHeap() + Gauges.resident() - before) / POOLS);
        pools.forEach(each -> each.pool().orElseThrow().close());
        return figures;
    }

    /** The side tables for 256 MiB of small blocks, and what stays once a random 5% survive and have been relocated. */
    private static Figures smallBlocks(Contender contender) throws IOException {
        Demand demand = Demand.fixed(SIZE, BLOCKS);
        Gauges.warmUp(contender, demand);
        long[] handles = new long[BLOCKS];
        int[] order = Seeded.order(BLOCKS);
        double before = Gauges.reachableHeap();
        Handles blocks = (Handles) contender.open(demand);
        Arrays.setAll(handles, _ -> blocks.allocate(SIZE));
        double heap = (Gauges.reachableHeap() - before) * MIB;
        Pool pool = blocks.pool().orElseThrow();
        PoolStats full = pool.stats();
        double tables = 100 * (heap + full.sideTableBytes()) / full.committedBytes();

        Arrays.stream(order, BLOCKS / 20, BLOCKS).forEach(index -> pool.free(handles[index]));
        Arrays.stream(order, 0, BLOCKS / 20).forEach(index -> handles[index] = pool.relocate(handles[index]));
        pool.trim();
        double relocated = (double) pool.stats().committedBytes() / pool.stats().usedBytes();
        return new Figures().add("tables", tables).add("relocated", relocated);
    }

    /** The heap that a million movable blocks take, in bytes for each: while they live, and once they are closed. */
    private static Figures movables() throws IOException {
        Movable[] blocks = new Movable[1 << 20];
        Demand demand = Demand.fixed(SIZE, blocks.length);
        Gauges.warmUp(MOVABLE, demand);
        try (VariablePool pool = Slabpool.variablePool(demand).build()) {
            double before = Gauges.reachableHeap();
            Arrays.setAll(blocks, _ -> pool.movable(SIZE));
            Figures figures = new Figures().add("live", (Gauges.reachableHeap() - before) * MIB / blocks.length);
            Stream.of(blocks).forEach(Movable::close);
            Arrays.fill(blocks, null);
            pool.trim();
            figures.add("dead", (Gauges.reachableHeap() - before) * MIB / blocks.length);
            return figures;
        } finally {
            Reference.reachabilityFence(blocks);
        }
    }

    /** The processor time of all other Java threads while pools with one block each get no calls. */
    private static Figures idle(Contender contender, int count) throws InterruptedException {
        List<Handles> pools = Stream.generate(() -> (Handles) contender.open(Demand.fixed(SIZE, 1)))
                .limit(count)
                .toList();
        pools.forEach(pool -> pool.allocate(SIZE));
        Thread.sleep(Duration.ofSeconds(12));
        LongSupplier clock = Crew.clockOfOtherThreads();
        long before = clock.getAsLong();
        Duration watch = Duration.ofSeconds(10);
        Thread.sleep(watch);
        long nanos = clock.getAsLong() - before;
        pools.forEach(pool -> pool.pool().orElseThrow().trim()); // which has kept them reachable until now
        return new Figures().add("percent", 100.0 * nanos / watch.toNanos());
    }
}
