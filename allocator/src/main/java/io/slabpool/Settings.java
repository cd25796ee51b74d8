package io.slabpool;

import io.slabpool.os.BackEnd;
import java.time.Duration;

/**
 * What a pool is built from, checked and with every default filled in.
 *
 * @param slotSize 0 for a variable pool
 * @param attended whether the housekeeper visits; if not, the caller runs the pool's upkeep on a clock of its own
 */
record Settings(
        String name,
        long slotSize,
        long alignment,
        long maxSize,
        long slabSize,
        int cacheSize,
        Duration releaseDelay,
        boolean wipeOnFree,
        LeakDetection leakDetection,
        BackEnd backEnd,
        boolean attended) {

    static final long LARGEST_POOL = 1L << 40;
    static final int DEFAULT_CACHE_SIZE = 256;

    /** Above this slot size a cache holds fewer slots, so that it holds no more bytes. */
    private static final long LARGE_SLOT = 4096;

    /** Scales a cache size down for large slots, to no less than a sixty-fourth. */
    static int cacheSizeFor(long slotSize, int cacheSize) {
        return Math.clamp(cacheSize * LARGE_SLOT / slotSize, Math.ceilDiv(cacheSize, 64), cacheSize);
    }

    static long checkSize(String setting, long bytes) {
        if (bytes < 1 || bytes > LARGEST_POOL) {
            throw new InvalidSettingException(setting, bytes, "from 1 byte to 1TB (" + LARGEST_POOL + " bytes)");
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
