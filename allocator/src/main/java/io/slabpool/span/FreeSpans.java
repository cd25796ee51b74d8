package io.slabpool.span;

import io.slabpool.support.Bits;
import io.slabpool.support.Buckets;
import io.slabpool.support.SparseArray;
import org.jspecify.annotations.Nullable;

/**
 * The parts of a pool's range that no slab holds, in <em>units</em> of {@code slab-size} bytes.
 *
 * <p>The free span at the end of the range is the <em>tail</em>. It is used last, which keeps the pool at low addresses,
 * and it alone may end in a short unit. Every other free span is in a bucket by size. No two free spans touch.
 *
 * <p>Not thread-safe.
 */
public final class FreeSpans {

    /** Each power of two has 2^4 buckets, so the spans in one differ by less than a sixteenth. */
    private static final int STEP_BITS = 4;

    /** How many spans of a request's own bucket are tried. Any span of a higher bucket fits. */
    private static final int PROBES = 8;

    final Buckets<Span> bySize;

    /** Each filed span, under its first unit and its last: how a freed span finds its neighbours. */
    final SparseArray<Span> byEdge;

    final int unitCount;
    int tail;

    private final long size;
    private final int unitShift;

    public FreeSpans(long size, int unitShift) {
        this.size = size;
        this.unitShift = unitShift;
        this.unitCount = unitsFor(size);
        this.bySize = new Buckets<>(bucketOf(unitCount) + 1);
        this.byEdge = new SparseArray<>(unitCount);
    }

    public int unitCount() {
        return unitCount;
    }

    /** Splits off a span of at least {@code bytes}, or returns null if no free span is as large. */
    public @Nullable Span take(long bytes) {
        if (bytes > size) {
            return null;
        }
        int units = unitsFor(bytes);
        Span fit = findFit(units);
        if (fit != null) {
            unfile(fit);
            if (fit.units() > units) {
                file(new Span(fit.first() + units, fit.end()));
            }
            return new Span(fit.first(), fit.first() + units);
        }
        if (size - ((long) tail << unitShift) < bytes) {
            return null;
        }
        tail += units;
        return new Span(tail - units, tail);
    }

    /** Takes a span back, and returns the free span that it is now part of. */
    public Span give(Span span) {
        Span before = span.first() == 0 ? null : byEdge.get(span.first() - 1);
        int first = before == null ? span.first() : unfile(before).first();
        if (span.end() == tail) {
            tail = first;
            return new Span(first, unitCount);
        }
        Span after = byEdge.get(span.end());
        return file(new Span(first, after == null ? span.end() : unfile(after).end()));
    }

    private @Nullable Span findFit(int units) {
        int bucket = bucketOf(units);
        Span span = bySize.first(bucket);
        for (int probe = 0; span != null && probe < PROBES; probe++, span = span.next()) {
            if (span.units() >= units) {
                return span;
            }
        }
        return bySize.firstAtOrAbove(bucket + 1);
    }

    private Span file(Span span) {
        bySize.add(span, bucketOf(span.units()));
        byEdge.set(span.first(), span);
        byEdge.set(span.end() - 1, span);
        return span;
    }

    private Span unfile(Span span) {
        bySize.remove(span);
        byEdge.set(span.first(), null);
        byEdge.set(span.end() - 1, null);
        return span;
    }

    private int unitsFor(long bytes) {
        return (int) Math.ceilDiv(bytes, 1L << unitShift);
    }

    /** One bucket per size below 32 units; from there on, by the five leading bits. */
    static int bucketOf(int units) {
        int shift = Math.max(Bits.floorLog2(units) - STEP_BITS, 0);
        return (shift << STEP_BITS) + (units >>> shift);
    }
}
