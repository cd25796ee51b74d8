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
            long allowed = cache.ceiling - cache.bottom;
            int length = cache.entries.length;
            require(size >= 0 && Math.max(size, allowed) < length, "a ring has a spare entry", size, allowed, length);
            if (cache.kind != Cache.Kind.LOCAL) {
                require(allowed <= caches.room(), "a ceiling obeys cache-size and the gate", allowed, caches.room());
                int overlappingFree = cache.kind == Cache.Kind.SEAT ? 1 : 0;
                require(size <= caches.room() + overlappingFree, "a cache obeys them too", size, caches.room());
            }
            for (long position = cache.bottom; position != cache.top; position++) {
                handles.add(cache.entryAt(position));
            }
        }
        return handles.build().toArray();
    }
}
