package io.slabpool.bench.probe;

import static io.slabpool.bench.probe.Gauges.GIB;
import static io.slabpool.bench.run.ProbeTrial.report;

import io.slabpool.FixedPool;
import io.slabpool.PoolStats;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.probe.PacedLoad.Latencies;
import io.slabpool.bench.run.ProbeTrial;
import io.slabpool.bench.workload.Seeded;
import java.time.Duration;
import java.util.List;

/**
 * The latency of a paced load while the housekeeper releases 1 GiB of the same pool, and while it does not. It does so
 * with the default delay, and with one so short that the housekeeper has no time to rest between releases.
 */
public final class ReleaseLatency {

    public static final List<Double> PERCENTILES = List.of(50.0, 99.0, 99.9, 99.99, 100.0);

    private static final int SIZE = 4096;
    private static final int BLOCKS = GIB / SIZE;
    private static final long NEARLY_NOTHING = GIB / 100;

    private static final Duration USUAL = Duration.ofSeconds(10);
    private static final Duration NEVER = Duration.ofDays(1);

    /** Well above the 5 ms in which the load comes back to each of its blocks, which must not be released. */
    public static final Duration HURRIED = Duration.ofMillis(40);

    private final FixedPool pool =
            Slabpool.fixedPool(Demand.fixed(SIZE, BLOCKS)).releaseDelay(NEVER).build();
    private final PacedLoad load = new PacedLoad(pool);
    private final int[] order = Seeded.order(BLOCKS);
    private final Latencies ignored = new Latencies();

    private ReleaseLatency() {}

    public static void main(String[] args) throws InterruptedException {
        new ReleaseLatency().measure(ProbeTrial.repeats());
    }

    private void measure(int releases) throws InterruptedException {
        release(HURRIED, ignored); // warms up
        Latencies releasing = new Latencies();
        Latencies resting = new Latencies();
        Latencies hurried = new Latencies();
        for (int i = 0; i < releases; i++) {
            Thread.sleep(USUAL.dividedBy(4)); // so that a sweep is due as soon as the delay is set
            release(USUAL, releasing);
            load.runUntil(() -> resting.calls() >= releasing.calls(), resting);
            release(HURRIED, hurried);
        }
        report("releases", releases);
        report("calls", (double) releasing.calls());
        report("seconds", releasing.calls() * PacedLoad.NANOS_PER_CALL / 1e9 / releases);
        reportMicros("releasing", releasing);
        reportMicros("resting", resting);
        reportMicros("hurried", hurried);
    }

    /** Records while the housekeeper closes a burst's slabs and releases their pages, but not the delay between. */
    private void release(Duration delay, Latencies latencies) {
        Blocks burst = new Slabpool.Fixed(pool).blocks(BLOCKS);
        for (int index = 0; index < BLOCKS; index++) {
            burst.allocate(index, SIZE);
        }
        for (int index : order) {
            burst.free(index);
        }
        emptyTheCache();
        long releasedBefore = pool.stats().releasedBytes();
        pool.setReleaseDelay(delay);
        load.runUntil(() -> slabBytes(pool.stats()) < NEARLY_NOTHING, latencies);
        load.runUntil(() -> pool.stats().releasedBytes() > releasedBefore, ignored);
        load.runUntil(() -> pool.stats().committedBytes() < NEARLY_NOTHING, latencies);
        pool.setReleaseDelay(NEVER);
    }

    /** Its slots would keep their slabs open for another sweep, and the wait for that would dilute the recording. */
    private void emptyTheCache() {
        int cacheSize = pool.stats().cacheSize();
        pool.setCacheSize(0);
        pool.setCacheSize(cacheSize);
    }

    private static long slabBytes(PoolStats stats) {
        return stats.slabSize()
                * stats.slabsByOccupancy().stream().mapToLong(Long::longValue).sum();
    }

    private static void reportMicros(String phase, Latencies latencies) {
        for (double percentile : PERCENTILES) {
            report(phase + ".call." + percentile, latencies.fromCall().getValueAtPercentile(percentile) / 1e3);
            report(phase + ".schedule." + percentile, latencies.fromSchedule().getValueAtPercentile(percentile) / 1e3);
        }
    }
}
