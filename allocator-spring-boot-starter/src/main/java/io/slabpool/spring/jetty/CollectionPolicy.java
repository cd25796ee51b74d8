package io.slabpool.spring.jetty;

import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Decides when to ask for a garbage collection. Dropped buffers put no pressure on the heap, and only a collection can
 * tell them from buffers that are held for long. Any client can cause either kind, so the asking is rationed.
 */
final class CollectionPolicy {

    /** Collections take at most one part in this many of the time. */
    private static final int REST_PER_PAUSE = 100;

    private static final long SHORTEST_REST = Duration.ofSeconds(1).toNanos();
    private static final long LONGEST_BACK_OFF = Duration.ofMinutes(10).toNanos();

    private final LongSupplier maxSize;
    private long restUntil;
    private long rest;
    private boolean lastPaidOff;

    CollectionPolicy(LongSupplier maxSize, long now) {
        this.maxSize = maxSize;
        this.restUntil = now;
    }

    /** A collection that paid off is followed up, so that the end of a wave of drops comes back too. */
    boolean isDue(long now, long lingeringBytes, boolean refused) {
        return now - restUntil >= 0
                && lingeringBytes > 0
                && (refused || lastPaidOff || lingeringBytes >= maxSize.getAsLong() / 4);
    }

    void collected(long now, long pauseNanos, long lingeringBytes, long reclaimedBytes) {
        lastPaidOff = reclaimedBytes > lingeringBytes / 8;
        long backOff = lastPaidOff ? 0 : Math.min(2 * rest, LONGEST_BACK_OFF);
        rest = Math.max(Math.max(SHORTEST_REST, REST_PER_PAUSE * pauseNanos), backOff);
        restUntil = now + rest;
    }
}
