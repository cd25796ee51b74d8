package io.slabpool.span;

import io.slabpool.support.Buckets;

/**
 * The neighbouring units {@code first} up to {@code end}. Only {@link FreeSpans} changes it, and reuses one that is
 * given back.
 */
public final class Span extends Buckets.Member<Span> {

    /** Of no units, and in no pool. */
    public static final Span NOWHERE = new Span(0, 0);

    int first;
    int end;

    /** For a free span: whether its pages are believed to be resident. */
    boolean warm;

    Span(int first, int end) {
        this.first = first;
        this.end = end;
    }

    public int first() {
        return first;
    }

    public int end() {
        return end;
    }

    public int units() {
        return end - first;
    }
}
