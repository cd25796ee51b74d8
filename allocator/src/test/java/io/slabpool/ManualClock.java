package io.slabpool;

import io.slabpool.core.Engine;
import io.slabpool.housekeeper.Upkeep;
import java.time.Duration;
import java.util.concurrent.TimeUnit;

/** Does the housekeeper's work for an unattended pool, in time that passes only when a test says so. */
final class ManualClock {

    private final Upkeep upkeep;

    /** Like {@link System#nanoTime}, it may overflow; this one soon does. */
    private long now = Long.MAX_VALUE - TimeUnit.SECONDS.toNanos(7);

    ManualClock(Pool pool) {
        upkeep = ((Engine) pool).upkeep;
    }

    void advance(Duration time) {
        long left = time.toNanos();
        for (long due = upkeep.run(now); left > 0 || due == 0; due = upkeep.run(now)) {
            long step = Math.min(due, left); // an idle pool has nothing due, and is visited once more at the end
            now += step;
            left -= step;
        }
    }
}
