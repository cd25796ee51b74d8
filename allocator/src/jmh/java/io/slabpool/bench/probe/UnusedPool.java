package io.slabpool.bench.probe;

import static io.slabpool.bench.probe.Gauges.MIB;
import static io.slabpool.bench.run.ProbeTrial.report;

import io.slabpool.Pool;
import io.slabpool.PoolBuilder;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import java.util.ArrayList;
import java.util.List;

/** What it costs to build a pool of 1 TiB and leave it unused. */
public final class UnusedPool {

    /** Several, so that the JVM's own growth counts for little. */
    private static final int POOLS = 8;

    private UnusedPool() {}

    public static void main(String[] args) {
        Demand demand = Demand.fixed(64, 1);
        PoolBuilder<?> builder = Contender.valueOf(args[0]) == Contender.FIXED_POOL
                ? Slabpool.fixedPool(demand)
                : Slabpool.variablePool(demand);
        builder.maxSize(1L << 40);
        List<Pool> pools = new ArrayList<>();
        report("first.ms", millisToBuild(builder, pools));

        long before = Gauges.reachableHeap() + Gauges.resident();
        double millis = 0;
        for (int i = 0; i < POOLS; i++) {
            millis += millisToBuild(builder, pools);
        }
        long after = Gauges.reachableHeap() + Gauges.resident();
        report("build.ms", millis / POOLS);
        report("mib", (after - before) / MIB / POOLS);
        pools.forEach(Pool::close);
    }

    private static double millisToBuild(PoolBuilder<?> builder, List<Pool> pools) {
        long start = System.nanoTime();
        pools.add(builder.build());
        return (System.nanoTime() - start) / 1e6;
    }
}
