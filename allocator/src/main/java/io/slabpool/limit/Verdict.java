package io.slabpool.limit;

import io.slabpool.cache.Gate;
import io.slabpool.slab.Slab;
import io.slabpool.support.Masks;

/** The sizes that a search has found no room for during one dry spell. The answer stands while the spell lasts. Immutable. */
final class Verdict {

    static final Verdict NONE = new Verdict(Gate.NO_SPELL);

    final long spell;

    private final long[] sizeClasses;
    private final long smallestLarge;

    Verdict(long spell) {
        this(spell, Masks.of(Slab.LARGE), Long.MAX_VALUE);
    }

    private Verdict(long spell, long[] sizeClasses, long smallestLarge) {
        this.spell = spell;
        this.sizeClasses = sizeClasses;
        this.smallestLarge = smallestLarge;
    }

    boolean refuses(int sizeClass, long size) {
        return sizeClass == Slab.LARGE ? size >= smallestLarge : Masks.get(sizeClasses, sizeClass);
    }

    Verdict alsoRefusing(int sizeClass, long size) {
        if (sizeClass == Slab.LARGE) {
            return new Verdict(spell, sizeClasses, Math.min(size, smallestLarge));
        }
        long[] more = sizeClasses.clone();
        Masks.set(more, sizeClass, sizeClass + 1);
        return new Verdict(spell, more, smallestLarge);
    }
}
