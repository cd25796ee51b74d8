package io.slabpool.bench;

import io.slabpool.bench.suite.Suite;
import io.slabpool.bench.workload.Crew;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.AuxCounters;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;

/** Runs one trial of a race under JMH, for the sake of its profilers. The line {@code turn:blocks} is the time per block. */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 3, time = 1)
@Measurement(iterations = 5, time = 1)
public class Profiled {

    private Crew crew;

    /** The blocks of all the crew's threads. */
    @State(Scope.Thread)
    @AuxCounters
    public static class Count {
        public long blocks;
    }

    @Setup
    public void open() throws Exception {
        crew = (Crew) Suite.open();
    }

    @Benchmark
    public void turn(Count count) throws InterruptedException {
        count.blocks += crew.turn(100).blocks();
    }
}
