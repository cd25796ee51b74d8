package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.slab.Geometry;
import java.time.Duration;

/** The checks of settings that both builders and running pools make. */
final class Checks {

    private Checks() {}

    static long size(String setting, long bytes) {
        return size(setting, bytes, 1);
    }

    static long size(String setting, long bytes, int least) {
        if (bytes < least || bytes > Geometry.LARGEST_RANGE) {
            throw new InvalidSettingException(
                    setting,
                    bytes,
                    "from " + least + (least == 1 ? " byte" : " bytes") + " to 1TB (" + Geometry.LARGEST_RANGE
                            + " bytes)");
        }
        return bytes;
    }

    static int cacheSize(int slots) {
        if (slots < 0) {
            throw new InvalidSettingException("cache-size", slots, "0 or more slots");
        }
        return slots;
    }

    static Duration releaseDelay(Duration delay) {
        if (requireNonNull(delay, "release-delay").isNegative()) {
            throw new InvalidSettingException("release-delay", delay, "zero or longer");
        }
        return delay;
    }
}
