package io.slabpool.bench.workload;

import io.slabpool.bench.contender.Allocator;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** Rounds of {@code n} blocks of 64 bytes. Each thread runs its own rounds on one shared allocator. */
@State(Scope.Benchmark)
public class FixedSize {

    static final int SIZE = 64;

    @Param("FIXED_POOL")
    public Contender contender;

    @Param("64")
    public int n;

    private Allocator allocator;

    @Setup
    public void open() {
        allocator = contender.open(Demand.fixed(SIZE, n));
    }

    @State(Scope.Thread)
    public static class Worker {

        private Round round;

        @Setup
        public void open(FixedSize shared) {
            round = new Round(shared.allocator, shared.n);
        }
    }

    @Benchmark
    public void round(Worker worker) {
        worker.round.run(SIZE);
    }
}
