package io.slabpool.bench.probe;

import static io.slabpool.bench.probe.Gauges.MIB;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.slabpool.FixedPool;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.workload.Seeded;

/** Fills 256 MiB with 64-byte blocks, frees a random 95%, and passes each survivor to {@code relocate} once. */
public final class Relocation {

    private static final int SIZE = 64;
    private static final int BLOCKS = (256 << 20) / SIZE;
    private static final int SURVIVORS = BLOCKS / 20;

    private Relocation() {}

    public static Figures run() {
        long[] handles = new long[BLOCKS];
        int[] order = Seeded.order(BLOCKS);
        FixedPool pool = Slabpool.fixedPool(Demand.fixed(SIZE, BLOCKS)).build();
        for (int index = 0; index < BLOCKS; index++) {
            handles[index] = pool.allocate();
            pool.memory().set(JAVA_LONG, pool.offset(handles[index]), index);
        }
        for (int i = SURVIVORS; i < BLOCKS; i++) {
            pool.free(handles[order[i]]);
        }
        pool.trim();
        Figures figures = new Figures().add("before", pool.stats().committedBytes() / MIB);
        for (int i = 0; i < SURVIVORS; i++) {
            if (pool.segment(pool.relocate(handles[order[i]])).get(JAVA_LONG, 0) != order[i]) {
                throw new IllegalStateException("Block " + order[i] + " has lost its bytes");
            }
        }
        pool.trim();
        return figures.add("after", pool.stats().committedBytes() / MIB)
                .add("live", pool.stats().usedBytes() / MIB);
    }
}
