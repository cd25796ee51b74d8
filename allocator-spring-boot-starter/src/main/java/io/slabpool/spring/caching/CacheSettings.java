package io.slabpool.spring.caching;

import static java.util.Objects.requireNonNull;

import io.slabpool.spring.properties.AllocatorConfigurationException;
import io.slabpool.spring.properties.Values;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

/**
 * The settings of one cache. Those that are null are left to whatever applies to all caches.
 *
 * @param timeToLive How long after it was written an entry expires. With 0, it never does.
 * @param timeToIdle How long after it was last read or written an entry expires. With 0, it never does.
 * @param maxSize Most memory that this cache may take, such as 64MB or 1.5GB.
 * @param maxEntries Most entries that this cache may hold.
 * @param serializer How values other than strings and byte arrays are turned into bytes.
 * @param onHeap Whether to leave this cache to plain Caffeine, on the heap.
 */
record CacheSettings(
        @Nullable Duration timeToLive,
        @Nullable Duration timeToIdle,
        @Nullable String maxSize,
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

    CacheSettings {
        maxSize = StringUtils.hasText(maxSize) ? maxSize : null;
    }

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

    /** Reads the size in every spelling that a pool's sizes may have, which Boot's converter would not. */
    long maxBytes() {
        return maxSize == null
                ? Long.MAX_VALUE
                : Values.read(maxSize, DataSize.class).toBytes();
    }

    /** Stops startup for a value out of range, or one that needs a missing library. */
    void check(String prefix) {
        String delay = "a duration such as 10m, or 0 for no expiry";
        refuseIf(timeToLive != null && timeToLive.isNegative(), prefix + ".time-to-live", delay);
        refuseIf(timeToIdle != null && timeToIdle.isNegative(), prefix + ".time-to-idle", delay);
        checkMaxSize(prefix + ".max-size");
        refuseIf(maxEntries != null && maxEntries <= 0, prefix + ".max-entries", "1 or more");
        if (serializer == Serializer.FORY) {
            Library.FORY.require(prefix + ".serializer");
        }
        if (isOnHeap()) {
            Library.CAFFEINE.require(prefix + ".on-heap");
            Library.CAFFEINE_ADAPTER.require(prefix + ".on-heap");
        }
    }

    private void checkMaxSize(String property) {
        long bytes;
        try {
            bytes = maxBytes();
        } catch (IllegalArgumentException e) {
            throw refusal(property, requireNonNull(e.getMessage()));
        }
        refuseIf(bytes == 0, property, "a positive size such as 64MB");
        Values.warnIfUnitIsMissing(property, bytes);
    }

    private static void refuseIf(boolean invalid, String property, String expected) {
        if (invalid) {
            throw refusal(property, expected);
        }
    }

    private static AllocatorConfigurationException refusal(String property, String expected) {
        return new AllocatorConfigurationException(
                "Invalid value for " + property, "Change " + property + ": it must be " + expected + ".", null);
    }
}
