package io.slabpool.bench.probe;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.slabpool.FixedPool;
import java.time.Duration;
import java.util.function.BooleanSupplier;
import org.HdrHistogram.Histogram;

/** Calls a pool on a fixed schedule, in rounds of allocations and frees that are too long for its cache. */
final class PacedLoad {

    static final long NANOS_PER_CALL = 5_000;

    private static final int BLOCKS = 512;
    private static final Duration PATIENCE = Duration.ofSeconds(30);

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

        long calls() {
            return fromCall.getTotalCount();
        }

        private static Histogram histogram() {
            return new Histogram(Duration.ofMinutes(1).toNanos(), 3);
        }
    }

    private final FixedPool pool;
    private final long[] handles = new long[BLOCKS];

    PacedLoad(FixedPool pool) {
        this.pool = pool;
    }

    /** Asks {@code done} between rounds, off the clock, so that no other thread has to run and watch. */
    void runUntil(BooleanSupplier done, Latencies latencies) {
        long start = System.nanoTime();
        long backlog = 0;
        while (!done.getAsBoolean()) {
            if (System.nanoTime() - start > PATIENCE.toNanos()) {
                throw new IllegalStateException("The load has run for " + PATIENCE + " without an end in sight");
            }
            long due = System.nanoTime() - backlog;
            for (int call = 0; call < 2 * BLOCKS; call++, due += NANOS_PER_CALL) {
                callWhenDue(call, due, latencies);
            }
            backlog = Math.max(System.nanoTime() - due, 0);
        }
    }

    private void callWhenDue(int call, long due, Latencies latencies) {
        long start = System.nanoTime();
        while (start - due < 0) {
            start = System.nanoTime();
        }
        if (call < BLOCKS) {
            handles[call] = pool.allocate();
        } else {
            pool.free(handles[call - BLOCKS]);
        }
        long end = System.nanoTime();
        if (call < BLOCKS) {
            pool.memory().set(JAVA_LONG, pool.offset(handles[call]), call);
        }
        latencies.fromSchedule.recordValue(System.nanoTime() - due);
        latencies.fromCall.recordValue(end - start);
    }
}
