package io.slabpool.store;

import java.time.Duration;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * What a store is built from, already checked.
 *
 * @param timeToLive zero for none, as with {@code timeToIdle}
 * @param clock in nanoseconds
 * @param seed for the hash of keys
 */
public record StoreSettings(
        @Nullable String name,
        long maxSize,
        long maxEntries,
        Duration timeToLive,
        Duration timeToIdle,
        LongSupplier clock,
        @Nullable Surcharges surcharges,
        long seed) {}
