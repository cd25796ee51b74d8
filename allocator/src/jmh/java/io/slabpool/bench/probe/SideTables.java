package io.slabpool.bench.probe;

import static io.slabpool.bench.probe.Gauges.GIB;
import static io.slabpool.bench.run.ProbeTrial.report;

import io.slabpool.PoolStats;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;

/** What a pool spends on keeping track of 256 MiB of 64-byte blocks, off the heap and on it. */
public final class SideTables {

    private static final int SIZE = 64;
    private static final int BLOCKS = GIB / 4 / SIZE;

    private SideTables() {}

    public static void main(String[] args) {
        Contender contender = Contender.valueOf(args[0]);
        // Loads the classes and starts the housekeeper, which are no part of a pool.
        var first = (Slabpool.PoolHandles<?>) contender.open(Demand.fixed(SIZE, 1));
        long heapBefore = Gauges.reachableHeap();
        var handles = (Slabpool.PoolHandles<?>) contender.open(Demand.fixed(SIZE, BLOCKS));
        for (int i = 0; i < BLOCKS; i++) {
            handles.allocate(SIZE);
        }
        long heap = Gauges.reachableHeap() - heapBefore;
        PoolStats stats = handles.pool.stats();
        report("percent", 100.0 * (heap + stats.sideTableBytes()) / stats.committedBytes());
        report("heap.percent", 100.0 * heap / stats.committedBytes());
        report("off-heap.percent", 100.0 * stats.sideTableBytes() / stats.committedBytes());
        first.pool.close();
    }
}
