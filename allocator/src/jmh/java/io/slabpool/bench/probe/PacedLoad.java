package io.slabpool.bench.probe;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.slabpool.FixedPool;
import java.time.Duration;
import org.HdrHistogram.Histogram;

/** A thread that calls a pool on a fixed schedule, in runs of allocations and frees that are too long for its cache. */
final class PacedLoad implements Runnable {

    private static final long NANOS_PER_CALL = 5_000;
    private static final int RUN = 512;

    /**
     * Nanoseconds until a call returned.
     *
     * @param fromCall counted from when it was made
     * @param fromSchedule counted from when it was due, and with the write to the new block, so that every stall counts
     *     against all the calls it delays
     */
    record Latencies(Histogram fromCall, Histogram fromSchedule) {

        Latencies() {
            this(histogram(), histogram());
        }

        private static Histogram histogram() {
            return new Histogram(Duration.ofMinutes(1).toNanos(), 3);
        }
    }

    /** Where calls are recorded now. Read the histograms only once the thread has ended. */
    volatile Latencies recording = new Latencies();

    private final FixedPool pool;
    private final long[] handles = new long[RUN];
    private long due;

    PacedLoad(FixedPool pool) {
        this.pool = pool;
    }

    @Override
    @SuppressWarnings("ReferenceEquality")
    public void run() {
        Latencies previous = null;
        for (int call = 0; !Thread.interrupted(); call = (call + 1) % (2 * RUN)) {
            Latencies latencies = recording;
            // A backlog from before a recording began is not that recording's.
            due = latencies == previous ? due + NANOS_PER_CALL : System.nanoTime();
            previous = latencies;
            callWhenDue(call, latencies);
        }
    }

    private void callWhenDue(int call, Latencies latencies) {
        long start = System.nanoTime();
        while (start - due < 0) {
            start = System.nanoTime();
        }
        if (call < RUN) {
            handles[call] = pool.allocate();
        } else {
            pool.free(handles[call - RUN]);
        }
        long end = System.nanoTime();
        if (call < RUN) {
            pool.memory().set(JAVA_LONG, pool.offset(handles[call]), call);
        }
        latencies.fromSchedule.recordValue(System.nanoTime() - due);
        latencies.fromCall.recordValue(end - start);
    }
}
