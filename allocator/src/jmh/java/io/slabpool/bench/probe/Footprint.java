package io.slabpool.bench.probe;

import static io.slabpool.bench.contender.Contender.MOVABLE;
import static io.slabpool.bench.probe.Gauges.MIB;

import com.sun.management.ThreadMXBean;
import io.slabpool.Movable;
import io.slabpool.PoolStats;
import io.slabpool.VariablePool;
import io.slabpool.bench.contender.Allocator;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Handles;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.run.Figures;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.ref.Reference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** What pools cost apart from their blocks. */
public final class Footprint {

    private static final int SIZE = 64;
    private static final int BLOCKS = (256 << 20) / SIZE;
    private static final int POOLS = 8;

    private Footprint() {}

    /** The time to build a pool of 1 TiB, and the memory that it takes while unused. */
    public static Figures unused(Contender contender) throws IOException {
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

    /** What a pool spends on keeping track of 256 MiB of 64-byte blocks, off the heap and on it. */
    public static Figures sideTables(Contender contender) throws IOException {
        Demand demand = Demand.fixed(SIZE, BLOCKS);
        Gauges.warmUp(contender, demand);
        double before = Gauges.reachableHeap();
        Handles handles = (Handles) contender.open(demand);
        for (int i = 0; i < BLOCKS; i++) {
            handles.allocate(SIZE);
        }
        double heap = (Gauges.reachableHeap() - before) * MIB;
        PoolStats stats = handles.pool().orElseThrow().stats();
        return new Figures().add("percent", 100 * (heap + stats.sideTableBytes()) / stats.committedBytes());
    }

    /** The heap that a million movable blocks take, in bytes for each: while they live, and once they are closed. */
    public static Figures movables() throws IOException {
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
    public static Figures idle(Contender contender, int count) throws InterruptedException {
        List<Handles> pools = Stream.generate(() -> (Handles) contender.open(Demand.fixed(SIZE, 1)))
                .limit(count)
                .toList();
        pools.forEach(pool -> pool.allocate(SIZE));
        Thread.sleep(Duration.ofSeconds(12));
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long[] others = LongStream.of(threads.getAllThreadIds())
                .filter(id -> id != Thread.currentThread().threadId())
                .toArray();
        long before = LongStream.of(threads.getThreadCpuTime(others)).sum();
        Duration watch = Duration.ofSeconds(10);
        Thread.sleep(watch);
        long nanos = LongStream.of(threads.getThreadCpuTime(others)).sum() - before;
        pools.forEach(pool -> pool.pool().orElseThrow().trim()); // which has kept them reachable until now
        return new Figures().add("percent", 100.0 * nanos / watch.toNanos());
    }
}
