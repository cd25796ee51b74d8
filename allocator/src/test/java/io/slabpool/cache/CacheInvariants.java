package io.slabpool.cache;

import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import java.util.Arrays;
import java.util.function.LongUnaryOperator;
import java.util.stream.LongStream;

/** Checks the caches of a pool, and the budget that they share. */
public final class CacheInvariants {

    private CacheInvariants() {}

    /** Returns the handles that are cached in one size class. */
    public static long[] check(SizeClassCaches classCaches) {
        LongStream.Builder handles = LongStream.builder();
        for (Cache cache : classCaches.roster.open()) {
            int size = cache.top - cache.bottom;
            int allowed = cache.ceiling - cache.bottom;
            int length = cache.entries.length;
            require(size >= 0 && Math.max(cache.top, cache.ceiling) < length, "a stack has a spare", size, length);
            requireEqual(cache.claimed(), 0, "every claim has been settled");
            requireEqual(cache.charged, cache.capacity, "a cache is charged for its capacity");
            require(size <= cache.capacity, "a cache holds no more than it has earned", size, cache.capacity);
            if (cache.kind != Cache.Kind.LOCAL) {
                require(
                        allowed <= cache.room(),
                        "a ceiling obeys cache-size and the limit state",
                        allowed,
                        cache.room());
                require(size <= cache.room(), "a cache obeys them too", size, cache.room());
            }
            Arrays.stream(cache.entries, cache.bottom, cache.top).forEach(handles);
        }
        return handles.build().toArray();
    }

    /** The same after an error, which may leave a cache above its ceiling until its next use. */
    public static long[] handlesIn(SizeClassCaches classCaches) {
        return classCaches.roster.open().stream()
                .flatMapToLong(cache -> Arrays.stream(cache.entries, cache.bottom, cache.top))
                .toArray();
    }

    public static void checkOffsets(Caches caches, LongUnaryOperator offsetOf) {
        caches.allClassCaches().stream()
                .flatMap(classCaches -> classCaches.roster.open().stream())
                .filter(Cache::keepsOffsets)
                .forEach(cache -> {
                    requireEqual(cache.offsets.length, cache.entries.length, "every entry has a place for its offset");
                    for (int position = cache.bottom; position < cache.top; position++) {
                        long kept = cache.offsets[position];
                        long actual = offsetOf.applyAsLong(cache.entries[position]);
                        require(kept == Cache.NO_OFFSET || kept == actual, "a kept offset is its slot's", kept, actual);
                    }
                });
    }

    /** Returns the bytes of capacity that have been granted. */
    public static long checkBudget(Caches caches) {
        long granted = 0;
        int holders = 0;
        for (SizeClassCaches classCaches : caches.allClassCaches()) {
            for (Cache cache : classCaches.roster.open()) {
                if (cache.charged > 0) {
                    require(
                            cache.equals(caches.budget.holders.get(cache.place)),
                            "a cache with capacity is among the holders");
                    granted += cache.charged * classCaches.sizeClass().blockSize();
                    holders++;
                }
            }
        }
        requireEqual(caches.budget.holders.size(), holders, "only caches with capacity are holders");
        requireEqual(caches.budget.granted(), granted, "the budget counts what it has granted");
        require(caches.needSweep() || caches.someAreOutOfReach() || holders == 0, "holders are looked after");
        return granted;
    }
}
