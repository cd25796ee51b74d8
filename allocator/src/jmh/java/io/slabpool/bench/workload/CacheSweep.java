package io.slabpool.bench.workload;

import io.slabpool.FixedPool;
import io.slabpool.PoolStats;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Replaces random blocks of a steady population in bursts of 1 to 1,024: first the frees, then the allocations. */
@State(Scope.Benchmark)
public class CacheSweep {

    private static final int POPULATION = 1 << 16;
    private static final int[] BURSTS = Seeded.logUniform(256, 1, 1024);

    /** How many blocks one call of the benchmark replaces. */
    public static final int BLOCKS = IntStream.of(BURSTS).sum();

    @Param("256")
    public int cacheSize;

    private final int[] victims = Seeded.order(POPULATION);
    private FixedPool pool;
    private Blocks blocks;
    private int next;

    @Setup
    public void populate() {
        pool = Slabpool.fixedPool(Demand.fixed(FixedSize.SIZE, POPULATION))
                .cacheSize(cacheSize)
                .build();
        blocks = new Slabpool.Fixed(pool).blocks(POPULATION);
        for (int index = 0; index < POPULATION; index++) {
            blocks.allocate(index, FixedSize.SIZE);
        }
    }

    @Benchmark
    public void bursts(Counts counts) {
        for (int burst : BURSTS) {
            for (int i = 0; i < burst; i++) {
                blocks.free(victim(i));
            }
            for (int i = 0; i < burst; i++) {
                blocks.allocate(victim(i), FixedSize.SIZE);
            }
            next = (next + burst) % POPULATION;
        }
    }

    private int victim(int i) {
        return victims[(next + i) & (POPULATION - 1)];
    }

    /** What the pool counted during one iteration. JMH adds these up. */
    @State(Scope.Thread)
    @AuxCounters(AuxCounters.Type.EVENTS)
    public static class Counts {

        private FixedPool pool;
        private PoolStats before;

        @Setup(Level.Iteration)
        public void start(CacheSweep sweep) {
            pool = sweep.pool;
            before = pool.stats();
        }

        public long allocations() {
            return pool.stats().allocations() - before.allocations();
        }

        public long misses() {
            return pool.stats().cacheMisses() - before.cacheMisses();
        }

        public long evictions() {
            return pool.stats().evictions() - before.evictions();
        }
    }
}
