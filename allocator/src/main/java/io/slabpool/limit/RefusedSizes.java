package io.slabpool.limit;

import io.slabpool.cache.LimitState;
import io.slabpool.slab.Slab;
import io.slabpool.support.Masks;

/**
 * The sizes that a search has found no room for during one exhaustion. The answer stands while the exhaustion lasts.
 * Immutable.
 */
final class RefusedSizes {

    static final RefusedSizes NONE = new RefusedSizes(LimitState.NOT_EXHAUSTED);

    final long exhaustion;

    private final long[] sizeClasses;
    private final long smallestLarge;

    RefusedSizes(long exhaustion) {
        this(exhaustion, Masks.of(Slab.LARGE), Long.MAX_VALUE);
    }

    private RefusedSizes(long exhaustion, long[] sizeClasses, long smallestLarge) {
        this.exhaustion = exhaustion;
        this.sizeClasses = sizeClasses;
        this.smallestLarge = smallestLarge;
    }

    boolean refuses(int sizeClass, long size) {
        return sizeClass == Slab.LARGE ? size >= smallestLarge : Masks.get(sizeClasses, sizeClass);
    }

    RefusedSizes alsoRefusing(int sizeClass, long size) {
        if (sizeClass == Slab.LARGE) {
            return new RefusedSizes(exhaustion, sizeClasses, Math.min(size, smallestLarge));
        }
        long[] more = sizeClasses.clone();
        Masks.set(more, sizeClass, sizeClass + 1);
        return new RefusedSizes(exhaustion, more, smallestLarge);
    }
}
