package io.slabpool.bench.workload;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Handles;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Rounds that are too large for a cache, in a pool that already holds {@code count} of something. */
public final class FlatCost {

    private static final int BLOCKS = 512;
    private static final int SMALL = 64;
    private static final int LARGE = 2 << 20;

    private FlatCost() {}

    public static Workload amongLiveBlocks(Contender contender, int count) {
        Handles pool = (Handles) contender.open(new Demand(SMALL, SMALL, count, 1L << 30));
        IntStream.range(0, count).forEach(_ -> pool.allocate(SMALL));
        return Rounds.fixed(pool, SMALL, BLOCKS);
    }

    public static Workload amongHalfFullSlabs(Contender contender, int count) {
        Handles pool = (Handles) contender.open(new Demand(SMALL, SMALL, count, 1L << 30));
        long slabSize = pool.pool().orElseThrow().stats().slabSize();
        leaveHoles(pool, SMALL, (int) (count * slabSize / SMALL / 2));
        return Rounds.fixed(pool, SMALL, BLOCKS);
    }

    /** The blocks are smaller than the spans, so that each allocation splits a span, and each free merges two. */
    public static Workload amongFreeSpans(Contender contender, int count) {
        Handles pool = (Handles) contender.open(Demand.fixed(LARGE, count + BLOCKS));
        leaveHoles(pool, LARGE, count);
        return Rounds.fixed(pool, LARGE * 3 / 4, BLOCKS);
    }

    private static void leaveHoles(Handles pool, int size, int holes) {
        long[] doomed = new long[holes];
        for (int i = 0; i < holes; i++) {
            doomed[i] = pool.allocate(size);
            pool.allocate(size);
        }
        LongStream.of(doomed).forEach(pool::free);
    }
}
