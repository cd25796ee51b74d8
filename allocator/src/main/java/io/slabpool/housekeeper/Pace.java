package io.slabpool.housekeeper;

import io.slabpool.os.Region;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/**
 * The policy for when a pool's upkeep runs. Times are in nanoseconds.
 *
 * <p>There are four sweeps per release delay. A slot that lies in a cache from one sweep to the next is evicted, and a
 * page that stays vacant through four gaps between sweeps is released before the next. So memory goes back between one
 * and two delays after its last use, and use that returns sooner never pays for a release.
 *
 * @param compactionShare the share of one core that compaction may take
 */
public record Pace(Duration releaseDelay, double compactionShare) {

    public static final int SWEEPS_PER_DELAY = Region.OLDEST - 1;

    /** How often a pool that has nothing to give back looks for the caches of dead threads. */
    static final long IDLE_GAP = TimeUnit.SECONDS.toNanos(30);

    /** How long compaction runs before it rests. */
    static final long STINT = TimeUnit.MICROSECONDS.toNanos(500);

    private static final Duration HURRIED_DELAY = Duration.ofMillis(500);
    private static final long SHORTEST_GAP = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long LONGEST_PATIENCE = TimeUnit.MILLISECONDS.toNanos(1500);
    private static final long LONGEST_REST = TimeUnit.MILLISECONDS.toNanos(5);

    /** For a pool that has more committed than its {@code max-size} now allows. */
    Pace hurried() {
        return releaseDelay.compareTo(HURRIED_DELAY) <= 0 ? this : new Pace(HURRIED_DELAY, compactionShare);
    }

    long gap() {
        return Math.max(TimeUnit.NANOSECONDS.convert(releaseDelay) / SWEEPS_PER_DELAY, SHORTEST_GAP);
    }

    /** How long an idle pool may go without a look. */
    long patience() {
        return Math.min(gap(), LONGEST_PATIENCE);
    }

    /**
     * The releases that are due share out what is left of the gap. Each one flushes the TLB of every running thread, and
     * a long run of them would keep one of those threads off its core.
     */
    long restBeforeRelease(long sinceSweep, int releasesDue) {
        return Math.min((gap() - sinceSweep) / (releasesDue + 1), LONGEST_REST);
    }

    long restAfterCompacting(long nanos) {
        return (long) (nanos * (1 - compactionShare) / compactionShare);
    }
}
