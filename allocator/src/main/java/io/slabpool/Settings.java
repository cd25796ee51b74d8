package io.slabpool;

import io.slabpool.housekeeper.Pace;
import io.slabpool.slab.Shape;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * What a pool is built from, checked and with every default filled in.
 *
 * @param attended whether the housekeeper visits; if not, the caller runs the pool's upkeep
 * @param clock in nanoseconds
 */
record Settings(
        String name,
        Shape shape,
        int cacheSize,
        long maxCachedSize,
        Pace pace,
        LeakDetection leakDetection,
        boolean guardViews,
        boolean attended,
        LongSupplier clock) {

    static long checkSize(String setting, long bytes) {
        return checkSize(setting, bytes, 1);
    }

    static long checkSize(String setting, long bytes, int least) {
        if (bytes < least || bytes > Shape.LARGEST_RANGE) {
            throw new InvalidSettingException(
                    setting,
                    bytes,
                    "from " + least + (least == 1 ? " byte" : " bytes") + " to 1TB (" + Shape.LARGEST_RANGE
                            + " bytes)");
        }
        return bytes;
    }

    static int checkCacheSize(int slots) {
        if (slots < 0) {
            throw new InvalidSettingException("cache-size", slots, "0 or more slots");
        }
        return slots;
    }

    static Duration checkReleaseDelay(Duration delay) {
        if (delay.isNegative()) {
            throw new InvalidSettingException("release-delay", delay, "zero or longer");
        }
        return delay;
    }
}
