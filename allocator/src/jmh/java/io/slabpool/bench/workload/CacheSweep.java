package io.slabpool.bench.workload;

import io.slabpool.FixedPool;
import io.slabpool.PoolStats;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.run.Figures;

/** Replaces random blocks of a steady population in bursts of 1 to 1,024: first the frees, then the allocations. */
public final class CacheSweep implements Step {

    private static final int POPULATION = 1 << 16;
    private static final int SIZE = 64;

    private final int[] bursts = Seeded.logUniform(256, 1, 1024);
    private final int[] victims = Seeded.order(POPULATION);
    private final FixedPool pool;
    private final Blocks blocks;
    private int nextBurst;
    private int nextVictim;

    public CacheSweep(int cacheSize) {
        pool = FixedPool.builder("benchmark", SIZE).cacheSize(cacheSize).build();
        blocks = new Slabpool.Fixed(pool).blocks(POPULATION);
        for (int index = 0; index < POPULATION; index++) {
            blocks.allocate(index, SIZE);
        }
    }

    @Override
    public int step() {
        int burst = bursts[nextBurst];
        for (int i = 0; i < burst; i++) {
            blocks.free(victims[(nextVictim + i) & (POPULATION - 1)]);
        }
        for (int i = 0; i < burst; i++) {
            blocks.allocate(victims[(nextVictim + i) & (POPULATION - 1)], SIZE);
        }
        nextBurst = (nextBurst + 1) % bursts.length;
        nextVictim += burst;
        return burst;
    }

    /** Counts over one more cycle of the bursts. */
    @Override
    public void afterTurn(Figures figures) {
        PoolStats before = pool.stats();
        for (int i = 0; i < bursts.length; i++) {
            step();
        }
        PoolStats after = pool.stats();
        double hundreds = (after.allocations() - before.allocations()) / 100.0;
        figures.add("misses", (after.cacheMisses() - before.cacheMisses()) / hundreds);
        figures.add("evictions", (after.evictions() - before.evictions()) / hundreds);
    }
}
