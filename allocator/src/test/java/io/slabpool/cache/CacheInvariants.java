package io.slabpool.cache;

import static io.slabpool.support.Invariant.require;

import java.util.stream.LongStream;

/** Checks the rings of one size class. */
public final class CacheInvariants {

    private CacheInvariants() {}

    /** Returns the cached handles. */
    public static long[] check(Caches caches) {
        LongStream.Builder handles = LongStream.builder();
        for (Cache cache : caches.roster.open()) {
            long size = cache.top - cache.bottom;
            require(size >= 0 && size <= cache.entries.length, "a ring holds its entries", size, cache.entries.length);
            require(
                    cache.kind == Cache.Kind.LOCAL || size <= caches.capacity(),
                    "a shared cache is within cache-size",
                    size,
                    caches.capacity());
            for (long position = cache.bottom; position != cache.top; position++) {
                handles.add(cache.entryAt(position));
            }
        }
        return handles.build().toArray();
    }
}
