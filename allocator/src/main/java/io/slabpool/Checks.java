package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.core.Engine;
import io.slabpool.slab.Geometry;
import io.slabpool.support.Sizes;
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

    static long newMaxSize(Engine pool, long bytes) {
        Geometry geometry = pool.settings.geometry();
        long step = geometry.maxSizeStep();
        long least = Math.max(geometry.slotSize(), step);
        long most = pool.memory.byteSize();
        if (bytes < least || bytes > most || bytes % step != 0) {
            throw new InvalidSettingException(
                    "max-size",
                    bytes,
                    (step > 1 ? "a multiple of " + step + " bytes " : "") + "from " + least + " to " + most + " bytes ("
                            + Sizes.roundedDown(most) + "), which is all the addresses that pool '" + pool.name()
                            + "' has reserved" + (bytes > most ? "; more takes a restart" : ""));
        }
        return bytes;
    }

    static double threshold(String setting, Object typed, double share) {
        if (!(share > 0 && share <= 1)) {
            throw new InvalidSettingException(setting, typed, "above 0 and at most 1, such as 0.9 or 90%");
        }
        return share;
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
