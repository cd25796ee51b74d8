package io.slabpool.advice;

import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * Tells what some totals were a while ago. It learns only when it is asked, so it reaches back to a look at least five
 * minutes ago, or else to its start. Not thread-safe.
 */
final class Window<T> {

    private static final long RECENT = TimeUnit.MINUTES.toNanos(5);

    /** Totals then and now. */
    record Span<T>(T before, T now, long nanos) {

        String inWords() {
            long seconds = Math.max(Math.ceilDiv(nanos, 1_000_000_000), 1);
            if (seconds < 120) {
                return "in the last " + (seconds == 1 ? "second" : seconds + " seconds");
            }
            return "in the last " + (seconds < 7200 ? seconds / 60 + " minutes" : seconds / 3600 + " hours");
        }
    }

    private record Mark<T>(T totals, long time) {}

    private final Supplier<T> totals;
    private final LongSupplier clock;
    private Mark<T> older;
    private Mark<T> newer;

    Window(Supplier<T> totals, LongSupplier clock) {
        this.totals = totals;
        this.clock = clock;
        this.older = new Mark<>(totals.get(), clock.getAsLong());
        this.newer = older;
    }

    void restart() {
        older = new Mark<>(totals.get(), clock.getAsLong());
        newer = older;
    }

    Span<T> look() {
        Mark<T> now = new Mark<>(totals.get(), clock.getAsLong());
        if (now.time - newer.time >= RECENT) {
            older = newer;
            newer = now;
        }
        return new Span<>(older.totals, now.totals, now.time - older.time);
    }
}
