package io.slabpool.core;

import io.slabpool.housekeeper.Pace;
import io.slabpool.leak.LeakLevel;
import io.slabpool.slab.Geometry;
import java.util.function.LongSupplier;

/**
 * What a pool is built from, checked and with every default filled in.
 *
 * @param attended whether the housekeeper visits; if not, the caller runs the pool's upkeep
 * @param clock in nanoseconds
 */
public record Settings(
        String name,
        Geometry geometry,
        int cacheSize,
        long maxCachedSize,
        Pace pace,
        LeakLevel leakLevel,
        boolean guardViews,
        boolean attended,
        LongSupplier clock,
        Failures failures) {}
