package io.slabpool.bench.workload;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** The same round, too large for a cache, in a pool that already holds {@code count} of something. */
@State(Scope.Thread)
public class FlatCost {

    public static final int BLOCKS = 512;

    private static final int LARGE_BLOCK = 2 << 20;

    /** What the pool holds. */
    public enum Ballast {
        LIVE_BLOCKS,
        HALF_FULL_SLABS,
        FREE_SPANS
    }

    @Param("LIVE_BLOCKS")
    public Ballast ballast;

    @Param("100000")
    public int count;

    private Round round;
    private int size;

    @Setup
    public void fill() {
        if (ballast == Ballast.FREE_SPANS) {
            VariablePool pool = Slabpool.variablePool(Demand.fixed(LARGE_BLOCK, count + BLOCKS))
                    .build();
            keepEveryOther(pool, 2L * count, () -> pool.allocate(LARGE_BLOCK));
            round = new Round(new Slabpool.Variable(pool), BLOCKS);
            size = LARGE_BLOCK * 3 / 4; // so that each allocation splits a span, and each free merges two
            return;
        }
        FixedPool pool =
                FixedPool.builder("benchmark", FixedSize.SIZE).maxSize(1L << 30).build();
        if (ballast == Ballast.LIVE_BLOCKS) {
            for (int i = 0; i < count; i++) {
                pool.allocate();
            }
        } else {
            keepEveryOther(pool, count * pool.stats().slabSize() / FixedSize.SIZE, pool::allocate);
        }
        round = new Round(new Slabpool.Fixed(pool), BLOCKS);
        size = FixedSize.SIZE;
    }

    private static void keepEveryOther(Pool pool, long blocks, LongSupplier allocate) {
        long[] doomed = new long[(int) (blocks / 2)];
        for (int i = 0; i < doomed.length; i++) {
            doomed[i] = allocate.getAsLong();
            var _ = allocate.getAsLong();
        }
        LongStream.of(doomed).forEach(pool::free);
    }

    @Benchmark
    public void round() {
        round.run(size);
    }
}
