package io.slabpool.bench.probe;

import static io.slabpool.bench.probe.Gauges.GIB;
import static io.slabpool.bench.run.ProbeTrial.report;

import io.slabpool.FixedPool;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.probe.PacedLoad.Latencies;
import io.slabpool.bench.run.ProbeTrial;
import io.slabpool.bench.workload.Seeded;
import java.time.Duration;
import java.util.List;

/** The latency of a paced load while the housekeeper releases 1 GiB of the same pool, and while it does not. */
public final class ReleaseLatency {

    public static final List<Double> PERCENTILES = List.of(50.0, 99.0, 99.9, 99.99, 100.0);

    private static final int SIZE = 4096;
    private static final int BLOCKS = GIB / SIZE;

    /** Well above the 5 ms in which the load comes back to each of its blocks, which must not be released. */
    private static final Duration SOON = Duration.ofMillis(40);

    private static final Duration NEVER = Duration.ofDays(1);

    private final FixedPool pool =
            Slabpool.fixedPool(Demand.fixed(SIZE, BLOCKS)).releaseDelay(NEVER).build();
    private final Blocks burst = new Slabpool.Fixed(pool).blocks(BLOCKS);
    private final int[] order = Seeded.order(BLOCKS);
    private final PacedLoad load = new PacedLoad(pool);
    private final Latencies ignored = new Latencies();

    private ReleaseLatency() {}

    public static void main(String[] args) throws InterruptedException {
        new ReleaseLatency().measure(2 * ProbeTrial.repeats());
    }

    private void measure(int releases) throws InterruptedException {
        Thread thread = Thread.ofPlatform().daemon().start(load);
        releaseThenRest(ignored, ignored); // warms up
        Latencies releasing = new Latencies();
        Latencies resting = new Latencies();
        long nanos = 0;
        for (int i = 0; i < releases; i++) {
            nanos += releaseThenRest(releasing, resting);
        }
        if (!thread.isAlive()) {
            throw new IllegalStateException("The load has failed");
        }
        thread.interrupt();
        thread.join();
        report("releases", releases);
        report("release.ms", nanos / 1e6 / releases);
        report("calls", (double) releasing.fromCall().getTotalCount());
        reportMicros("releasing", releasing);
        reportMicros("resting", resting);
    }

    /** Records one release and then an equal time without one, and returns that time. */
    private long releaseThenRest(Latencies releasing, Latencies resting) throws InterruptedException {
        for (int index = 0; index < BLOCKS; index++) {
            burst.allocate(index, SIZE);
        }
        for (int index : order) {
            burst.free(index);
        }
        long start = System.nanoTime();
        load.recording = releasing;
        pool.setReleaseDelay(SOON);
        while (isCommittedAfterPause()) {
            if (System.nanoTime() - start > Duration.ofSeconds(30).toNanos()) {
                throw new IllegalStateException("The burst was not released: " + pool.stats());
            }
        }
        long nanos = System.nanoTime() - start;
        pool.setReleaseDelay(NEVER);
        load.recording = resting;
        while (System.nanoTime() - start < 2 * nanos) {
            var _ = isCommittedAfterPause(); // so that both recordings are disturbed alike
        }
        load.recording = ignored;
        return nanos;
    }

    private boolean isCommittedAfterPause() throws InterruptedException {
        Thread.sleep(10);
        return pool.stats().committedBytes() > GIB / 100;
    }

    private static void reportMicros(String phase, Latencies latencies) {
        for (double percentile : PERCENTILES) {
            report(phase + ".call." + percentile, latencies.fromCall().getValueAtPercentile(percentile) / 1e3);
            report(phase + ".schedule." + percentile, latencies.fromSchedule().getValueAtPercentile(percentile) / 1e3);
        }
    }
}
