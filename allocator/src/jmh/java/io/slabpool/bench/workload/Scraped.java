package io.slabpool.bench.workload;

import io.slabpool.PoolStats;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** Rounds of 64 blocks, with and without another thread that reads the statistics 100 times a second. */
@State(Scope.Thread)
public class Scraped {

    public static final int BLOCKS = 64;

    @Param("FIXED_POOL")
    public Contender contender;

    @Param("true")
    public boolean scraped;

    private final ScheduledExecutorService scraper = Executors.newSingleThreadScheduledExecutor();
    private Round round;

    /** Keeps the reading from being optimized away. */
    volatile PoolStats latest;

    @Setup
    @SuppressWarnings("FutureReturnValueIgnored")
    public void start() {
        var handles = (Slabpool.PoolHandles<?>) contender.open(Demand.fixed(FixedSize.SIZE, BLOCKS));
        round = new Round(handles, BLOCKS);
        if (scraped) {
            scraper.scheduleAtFixedRate(() -> latest = handles.pool.stats(), 0, 10, TimeUnit.MILLISECONDS);
        }
    }

    @TearDown
    public void stop() {
        scraper.close();
    }

    @Benchmark
    public void round() {
        round.run(FixedSize.SIZE);
    }
}
