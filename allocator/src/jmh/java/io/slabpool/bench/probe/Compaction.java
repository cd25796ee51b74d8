package io.slabpool.bench.probe;

import static io.slabpool.bench.probe.Gauges.GIB;
import static io.slabpool.bench.probe.Gauges.MIB;
import static io.slabpool.bench.run.ProbeTrial.report;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.workload.Seeded;

/** Fills 1 GiB with 64-byte blocks, frees a random 95%, and relocates each survivor once. */
public final class Compaction {

    private static final int SIZE = 64;
    private static final int BLOCKS = GIB / SIZE;
    private static final int SURVIVORS = BLOCKS / 20;

    private Compaction() {}

    public static void main(String[] args) {
        long[] handles = new long[BLOCKS];
        int[] order = Seeded.order(BLOCKS);
        long baseline = Gauges.resident();
        FixedPool pool = Slabpool.fixedPool(Demand.fixed(SIZE, BLOCKS)).build();
        for (int index = 0; index < BLOCKS; index++) {
            handles[index] = pool.allocate();
            pool.memory().set(JAVA_LONG, pool.offset(handles[index]), index);
        }
        for (int i = SURVIVORS; i < BLOCKS; i++) {
            pool.free(handles[order[i]]);
        }
        trimAndReport("before", pool, baseline);

        long start = System.nanoTime();
        for (int i = 0; i < SURVIVORS; i++) {
            handles[order[i]] = pool.relocate(handles[order[i]]);
        }
        report("pass.ms", (System.nanoTime() - start) / 1e6);
        report("moved.percent", 100.0 * pool.stats().relocations() / SURVIVORS);
        trimAndReport("after", pool, baseline);

        for (int i = 0; i < SURVIVORS; i++) {
            if (pool.segment(handles[order[i]]).get(JAVA_LONG, 0) != order[i]) {
                throw new IllegalStateException("Block " + order[i] + " has lost its bytes");
            }
        }
    }

    private static void trimAndReport(String when, Pool pool, long baseline) {
        pool.trim();
        PoolStats stats = pool.stats();
        report(when + ".live", stats.usedBytes() / MIB);
        report(when + ".committed", stats.committedBytes() / MIB);
        report(when + ".resident", (Gauges.resident() - baseline) / MIB);
    }
}
