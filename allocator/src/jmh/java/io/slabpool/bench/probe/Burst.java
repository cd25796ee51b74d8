package io.slabpool.bench.probe;

import static io.slabpool.bench.probe.Gauges.MIB;

import io.slabpool.Pool;
import io.slabpool.bench.contender.Allocator;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.Rounds;
import io.slabpool.bench.workload.Seeded;
import java.time.Duration;
import java.util.stream.IntStream;

/** Allocates 512 MiB, or a quarter of that in a quick run, frees a random 95%, and then only watches the memory. */
public final class Burst {

    /** More would take minutes without the optimizing compiler. */
    private static final int MOST_BLOCKS = 1 << 21;

    private Burst() {}

    public static Figures run(Contender contender, int smallest, int largest, int seconds) throws Exception {
        int[] sizes = Seeded.logUniform(Rounds.SIZES, smallest, largest);
        int count = (int)
                ((Trial.QUICK ? 128 : 512) * MIB / IntStream.of(sizes).average().orElseThrow());
        count = Math.min(count, MOST_BLOCKS);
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
        for (int second = 1; second <= seconds; second++) {
            Thread.sleep(Duration.ofSeconds(second).minusNanos(System.nanoTime() - start));
            figures.add("resident", Gauges.resident() - baseline);
        }
        figures.add("kept", Gauges.resident() - baseline);
        allocator
                .pool()
                .map(Pool::stats)
                .ifPresent(stats -> figures.add("held", (stats.committedBytes() + stats.sideTableBytes()) / MIB));

        long live = 0;
        for (int i = 0; i < survivors; i++) {
            live += sizes[order[i] % sizes.length];
            blocks.free(order[i]); // which has kept them reachable until now
        }
        return figures.add("live", live / MIB);
    }
}
