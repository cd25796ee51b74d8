package io.slabpool.bench.workload;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;

/** Rounds that are too large for a cache, in a pool that already holds {@code count} of something. */
public final class FlatCost {

    private static final int BLOCKS = 512;
    private static final int SMALL = 64;
    private static final int LARGE = 2 << 20;

    private FlatCost() {}

    public static Workload amongLiveBlocks(int count) {
        FixedPool pool = FixedPool.builder("benchmark", SMALL).maxSize(1L << 30).build();
        for (int i = 0; i < count; i++) {
            pool.allocate();
        }
        return Rounds.fixed(new Slabpool.Fixed(pool), SMALL, BLOCKS);
    }

    public static Workload amongHalfFullSlabs(int count) {
        FixedPool pool = FixedPool.builder("benchmark", SMALL).maxSize(1L << 30).build();
        keepEveryOther(pool, count * pool.stats().slabSize() / SMALL, pool::allocate);
        return Rounds.fixed(new Slabpool.Fixed(pool), SMALL, BLOCKS);
    }

    /** The blocks are smaller than the spans, so that each allocation splits a span, and each free merges two. */
    public static Workload amongFreeSpans(int count) {
        VariablePool pool =
                Slabpool.variablePool(Demand.fixed(LARGE, count + BLOCKS)).build();
        keepEveryOther(pool, 2L * count, () -> pool.allocate(LARGE));
        return Rounds.fixed(new Slabpool.Variable(pool), LARGE * 3 / 4, BLOCKS);
    }

    private static void keepEveryOther(Pool pool, long blocks, LongSupplier allocate) {
        long[] doomed = new long[(int) (blocks / 2)];
        for (int i = 0; i < doomed.length; i++) {
            doomed[i] = allocate.getAsLong();
            var _ = allocate.getAsLong();
        }
        LongStream.of(doomed).forEach(pool::free);
    }
}
