package io.slabpool.spring.caching;

import io.slabpool.spring.properties.AllocatorConfigurationException;
import java.time.Duration;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.util.unit.DataSize;

/**
 * The settings of one cache. Those that are null are left to whatever applies to all caches.
 *
 * @param timeToLive How long after it was written an entry expires. With 0, it never does.
 * @param timeToIdle How long after it was last read or written an entry expires. With 0, it never does.
 * @param maxSize Most memory that this cache may take.
 * @param maxEntries Most entries that this cache may hold.
 * @param serializer How values other than strings and byte arrays are turned into bytes.
 * @param onHeap Whether to leave this cache to plain Caffeine, on the heap.
 */
record CacheSettings(
        @Nullable Duration timeToLive,
        @Nullable Duration timeToIdle,
        @Nullable DataSize maxSize,
        @Nullable Long maxEntries,
        @Nullable Serializer serializer,
        @Nullable Boolean onHeap) {

    enum Serializer {
        /** Java serialization, for values that are Serializable. */
        JAVA,
        /** Apache Fory, for nearly any value. */
        FORY
    }

    static final CacheSettings NONE = new CacheSettings(null, null, null, null, null, null);

    CacheSettings orElse(CacheSettings other) {
        return new CacheSettings(
                timeToLive != null ? timeToLive : other.timeToLive,
                timeToIdle != null ? timeToIdle : other.timeToIdle,
                maxSize != null ? maxSize : other.maxSize,
                maxEntries != null ? maxEntries : other.maxEntries,
                serializer != null ? serializer : other.serializer,
                onHeap != null ? onHeap : other.onHeap);
    }

    boolean isOnHeap() {
        return Boolean.TRUE.equals(onHeap);
    }

    /** Stops startup for a value out of range, or one that needs a missing library. */
    void check(String prefix) {
        String delay = "a duration such as 10m, or 0 for no expiry";
        refuseIf(timeToLive != null && timeToLive.isNegative(), prefix + ".time-to-live", delay);
        refuseIf(timeToIdle != null && timeToIdle.isNegative(), prefix + ".time-to-idle", delay);
        refuseIf(maxSize != null && maxSize.toBytes() <= 0, prefix + ".max-size", "a positive size such as 64MB");
        refuseIf(maxEntries != null && maxEntries <= 0, prefix + ".max-entries", "1 or more");
        if (maxSize != null && maxSize.toKilobytes() == 0) {
            LogFactory.getLog("io.slabpool.spring")
                    .warn(prefix + ".max-size is " + maxSize.toBytes()
                            + " bytes, which holds next to nothing. Give the unit, as in 64MB.");
        }
        if (serializer == Serializer.FORY) {
            Library.FORY.require(prefix + ".serializer");
        }
        if (isOnHeap()) {
            Library.CAFFEINE.require(prefix + ".on-heap");
            Library.CAFFEINE_ADAPTER.require(prefix + ".on-heap");
        }
    }

    private static void refuseIf(boolean invalid, String property, String expected) {
        if (invalid) {
            throw new AllocatorConfigurationException(
                    "Invalid value for " + property, "Change " + property + ": it must be " + expected + ".", null);
        }
    }
}
