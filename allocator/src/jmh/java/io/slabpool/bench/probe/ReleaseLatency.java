package io.slabpool.bench.probe;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.slabpool.FixedPool;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.report.Table;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.workload.Seeded;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.HdrHistogram.Histogram;

/** The latency of a paced load while the housekeeper releases a burst in the same pool, and while it does not. */
public final class ReleaseLatency {

    private static final int SIZE = 4096;
    private static final int BURST = 200 << 20;
    private static final int ROUND = 512;
    private static final long NANOS_PER_CALL = 5_000;

    /** Releases the burst as fast as the default delay would release five times as much. */
    private static final Duration USUAL = Duration.ofSeconds(2);

    /** Leaves the housekeeper no rest, but is well above the 5 ms in which the load comes back to each block. */
    private static final Duration HURRIED = Duration.ofMillis(40);

    private static final Duration NEVER = Duration.ofDays(1);

    /** From the schedule, a stall counts against every call that it delays. */
    private record Latencies(Histogram call, Histogram schedule) {

        Latencies() {
            this(new Histogram(60_000_000_000L, 3), new Histogram(60_000_000_000L, 3));
        }

        void report(String phase, Figures figures) {
            figures.add(phase + ".call.99.9", call.getValueAtPercentile(99.9) / 1e3);
            figures.add(phase + ".schedule.99.9", schedule.getValueAtPercentile(99.9) / 1e3);
        }
    }

    private final FixedPool pool = Slabpool.fixedPool(Demand.fixed(SIZE, BURST / SIZE))
            .releaseDelay(NEVER)
            .build();
    private final long[] handles = new long[ROUND];
    private final Latencies ignored = new Latencies();

    public static Table table() {
        List<String> phases = List.of("No release", "During a release", "With a delay of 40 ms");
        Table table = new Table("latency", "Timed from", phases, "During over none", "Target");
        Trial.Subject subject = () -> new ReleaseLatency().run();
        Trial trial = table.enter(Trial.Probe.ALONE.trial("latency", Contender.FIXED_POOL, 256, subject));
        for (String from : List.of("call", "schedule")) {
            table.row(results -> {
                List<Double> micros = Stream.of("resting", "releasing", "hurried")
                        .map(phase -> results.of(trial).get(phase + "." + from + ".99.9"))
                        .toList();
                double ratio = micros.get(1) / micros.get(0);
                return List.of("The " + from, micros, ratio, Target.atMost(2).verdict(ratio));
            });
        }
        return table;
    }

    private Figures run() {
        release(HURRIED, ignored); // warms up
        Latencies releasing = new Latencies();
        Latencies resting = new Latencies();
        Latencies hurried = new Latencies();
        for (int i = 0; i < (Trial.QUICK ? 1 : 3); i++) {
            release(USUAL, releasing);
            loadUntil(() -> resting.call.getTotalCount() >= releasing.call.getTotalCount(), resting);
            release(HURRIED, hurried);
        }
        Figures figures = new Figures();
        releasing.report("releasing", figures);
        resting.report("resting", figures);
        hurried.report("hurried", figures);
        return figures;
    }

    /** Records from the first hundredth of the burst that is given back until only the load's own memory is left. */
    private void release(Duration delay, Latencies latencies) {
        Blocks burst = new Slabpool.Fixed(pool).blocks(BURST / SIZE);
        IntStream.range(0, BURST / SIZE).forEach(index -> burst.allocate(index, SIZE));
        IntStream.of(Seeded.order(BURST / SIZE)).forEach(burst::free);
        long begun = pool.stats().releasedBytes() + BURST / 100;
        pool.setReleaseDelay(delay);
        loadUntil(() -> pool.stats().releasedBytes() > begun, ignored);
        loadUntil(() -> pool.stats().committedBytes() < BURST / 20, latencies);
        pool.setReleaseDelay(NEVER);
    }

    /** Asks {@code done} between rounds, off the clock, so that no other thread has to run and watch. */
    private void loadUntil(BooleanSupplier done, Latencies latencies) {
        long backlog = 0;
        do {
            long due = System.nanoTime() - backlog;
            for (int call = 0; call < 2 * ROUND; call++, due += NANOS_PER_CALL) {
                callWhenDue(call, due, latencies);
            }
            backlog = Math.max(System.nanoTime() - due, 0);
        } while (!done.getAsBoolean());
    }

    private void callWhenDue(int call, long due, Latencies latencies) {
        long start = System.nanoTime();
        while (start - due < 0) {
            start = System.nanoTime();
        }
        if (call < ROUND) {
            handles[call] = pool.allocate();
        } else {
            pool.free(handles[call - ROUND]);
        }
        long end = System.nanoTime();
        if (call < ROUND) {
            pool.memory().set(JAVA_LONG, pool.offset(handles[call]), call);
        }
        latencies.schedule.recordValue(System.nanoTime() - due);
        latencies.call.recordValue(end - start);
    }
}
