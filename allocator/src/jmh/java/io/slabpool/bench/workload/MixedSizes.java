package io.slabpool.bench.workload;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Rounds of 64 blocks whose sizes differ from block to block and from round to round. */
@State(Scope.Thread)
public class MixedSizes {

    public static final int BLOCKS = 64;

    /** Too many for a branch predictor to learn. */
    private static final int SIZES = 1 << 16;

    @Param("LEASE")
    public Contender contender;

    @Param("64")
    public int smallest;

    @Param("65536")
    public int largest;

    private Round round;
    private int[] sizes;
    private int next;

    @Setup
    public void open() {
        round = new Round(contender.open(new Demand(smallest, largest, BLOCKS)), BLOCKS);
        sizes = Seeded.logUniform(SIZES, smallest, largest);
    }

    @Benchmark
    public void round() {
        round.run(sizes, next);
        next = (next + BLOCKS) % SIZES;
    }
}
