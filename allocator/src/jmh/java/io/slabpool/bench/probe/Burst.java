package io.slabpool.bench.probe;

import static io.slabpool.bench.probe.Gauges.MIB;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.bench.contender.Allocator;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.report.Table;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.Seeded;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Allocates 512 MiB, or a quarter of that in a quick run, frees a random 95%, and then only watches the memory. */
public record Burst(String id, String label, int smallest, int largest, int heapMib) {

    /** More would take minutes without the optimizing compiler. */
    private static final int MOST_BLOCKS = 1 << 21;

    private static final List<Contender> NATIVE =
            List.of(Contender.MALLOC_TRIMMED, Contender.JEMALLOC, Contender.MIMALLOC_3);
    private static final List<Contender> OTHERS =
            List.of(Contender.MALLOC, Contender.NETTY_ADAPTIVE_TRIMMED, Contender.JETTY);

    public static Table table() {
        Table table = new Table("burst", "Blocks", "Live", "Slabpool", NATIVE, OTHERS, "Held over live", "Target");
        new Burst("movable/64/", "64 B, movable", 64, 64, 96).addTo(table);
        new Burst("movable/256/", "256 B, movable", 256, 256, 96).addTo(table);
        new Burst("movable/mixed/", "64 B to 4 KiB, movable", 64, 4096, 64).addTo(table);
        new Burst("burst/4k/", "4 KiB", 4096, 4096, 96).addTo(table);
        new Burst("burst/32k/", "32 KiB", 32 << 10, 32 << 10, 64).addTo(table);
        return table;
    }

    /** Blocks smaller than a page have to move before any page can be given back. */
    private boolean movable() {
        return smallest < 4096;
    }

    private void addTo(Table table) {
        var paths = movable() ? List.of(Contender.MOVABLE) : List.of(Contender.FIXED_POOL, Contender.VARIABLE_POOL);
        List<Trial> ours = table.enter(paths, this::trial);
        List<Trial> peers = table.enter(NATIVE, this::trial);
        List<Trial> others = table.enter(movable() ? List.of() : OTHERS, this::trial);
        table.row(results -> {
            double live = results.of(ours.getFirst()).get("live");
            double ratio = Collections.max(results.of(ours, "held")) / live;
            return List.of(
                    List.of(label, live, Collections.max(results.of(ours, "kept")), results.of(peers, "kept")),
                    movable() ? Collections.nCopies(OTHERS.size(), "") : results.of(others, "kept"),
                    List.of(ratio, Target.atMost(movable() ? 1.25 : 1.1).verdict(ratio)));
        });
    }

    private Trial trial(Contender contender) {
        int heap = contender == Contender.MOVABLE ? 4 * heapMib : heapMib;
        return Trial.Probe.ASLEEP.trial(id + contender.slug(), contender, heap, () -> run(contender));
    }

    private Figures run(Contender contender) throws Exception {
        int[] sizes = Seeded.logUniform(smallest, largest);
        double meanSize = IntStream.of(sizes).average().orElseThrow();
        int count = (int) Math.min((Trial.QUICK ? 128 : 512) * MIB / meanSize, MOST_BLOCKS);
        Demand demand = new Demand(smallest, largest, count, 1L << 30);
        int[] order = Seeded.order(count);
        int survivors = count / 20;
        Gauges.warmUp(contender, demand);

        double baseline = Gauges.resident();
        Allocator allocator = contender.open(demand);
        Blocks blocks = allocator.blocks(count);
        for (int index = 0; index < count; index++) {
            blocks.allocateAndWriteEveryPage(index, sizes[index % sizes.length]);
        }
        Figures figures = new Figures().add("resident", Gauges.resident() - baseline);
        for (int i = survivors; i < count; i++) {
            blocks.free(order[i]);
        }
        long start = System.nanoTime();
        for (int second = 1; second <= (movable() ? 30 : 22); second++) {
            Thread.sleep(Duration.ofSeconds(second).minusNanos(System.nanoTime() - start));
            figures.add("resident", Gauges.resident() - baseline);
        }
        figures.add("kept", Gauges.resident() - baseline);
        Optional<PoolStats> stats = allocator.pool().map(Pool::stats);
        stats.ifPresent(pool -> figures.add("held", (pool.committedBytes() + pool.sideTableBytes()) / MIB));

        long live = 0;
        for (int i = 0; i < survivors; i++) {
            live += sizes[order[i] % sizes.length];
            blocks.free(order[i]); // which has kept them reachable until now
        }
        return figures.add("live", live / MIB);
    }
}
