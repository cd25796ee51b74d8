package io.slabpool.span;

import static java.util.Objects.requireNonNull;

import io.slabpool.support.Bits;
import io.slabpool.support.Buckets;
import io.slabpool.support.SparseArray;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The parts of a pool's range that no slab holds, in <em>units</em> of one size. The last unit may be
 * short.
 *
 * <p>A span that was just freed is <em>warm</em>: its pages are still resident, so using it again costs neither memory
 * nor page faults. Warm spans are kept apart from cold ones, and merge only with each other. Nobody says when pages are
 * released, so a warm span is checked when it is picked, and cooled then.
 *
 * <p>Whatever a method needs of the heap it gets before it changes anything, and giving a span back needs none. Not
 * thread-safe.
 */
public final class FreeSpans {

    /** Each power of two has 2^4 buckets, so the spans in one differ by less than a sixteenth. */
    private static final int STEP_BITS = 4;

    /**
     * How many spans of a request's own bucket are tried. Any span of a higher bucket fits. So a request of 32 units or more
     * can miss a span that is less than a sixteenth larger, behind this many smaller ones.
     */
    private static final int PROBES = 8;

    final Buckets<Span> warm;
    final Buckets<Span> cold;

    /** Each free span, under its first unit and its last: how a span finds its neighbours. */
    final SparseArray<Span> byEdge;

    private final int unitShift;
    private final LongPredicate isResident;
    private final long range;

    // The start of the range, which is all of it that is in play.
    private long size;
    private int unitCount;

    /** Starts with the first {@code size} bytes of a range free and cold. The predicate takes an offset. */
    public FreeSpans(long range, long size, int unitShift, LongPredicate isResident) {
        this.range = range;
        this.size = size;
        this.unitShift = unitShift;
        this.isResident = isResident;
        this.unitCount = unitsFor(size);
        this.warm = new Buckets<>(bucketOf(unitsFor(range)) + 1);
        this.cold = new Buckets<>(bucketOf(unitsFor(range)) + 1);
        this.byEdge = new SparseArray<>(unitsFor(range));
        file(newSpan(0, unitCount), false);
    }

    public int unitCount() {
        return unitCount;
    }

    /** Returns the offset at which a span's bytes end. */
    public long endOf(Span span) {
        return Math.min(offsetOf(span.end()), size);
    }

    /** Brings the rest of the range into play. */
    public void useWholeRange() {
        Span rest = unitCount < unitsFor(range) ? newSpan(unitCount, unitsFor(range)) : null;
        size = range;
        unitCount = unitsFor(range);
        if (rest != null) {
            give(rest, false);
        }
    }

    public int unitsFor(long bytes) {
        return (int) Math.ceilDiv(bytes, 1L << unitShift);
    }

    /** Splits off a span of at least {@code bytes} from a warm one, or returns null if none is as large. */
    public @Nullable Span takeWarm(long bytes) {
        for (Span fit = findFit(warm, bytes); fit != null; fit = findFit(warm, bytes)) {
            if (staysWarm(fit)) {
                return takeAt(fit.first(), bytes);
            }
        }
        return null;
    }

    /** Splits off a span of at least {@code bytes}, as warm as can be, or returns null if no free run is as large. */
    public @Nullable Span take(long bytes) {
        Span span = takeWarm(bytes);
        span = span != null ? span : takeFromLargestWarmOn(bytes);
        span = span != null ? span : takeCold(bytes);
        if (span == null && warm.firstAtOrAbove(0) != null) {
            coolAll(); // warm and cold neighbours may be large enough together
            span = takeCold(bytes);
        }
        return span;
    }

    /** Returns the first unit from {@code from} up to {@code to} at which a free span starts a run of that many bytes, or -1. */
    public int firstFit(int from, int to, long bytes) {
        for (int unit = byEdge.nextIndex(from); unit >= 0 && unit < to; unit = byEdge.nextIndex(unit + 1)) {
            if (startsAt(unit) && freeUntil(unit, unit + unitsFor(bytes)) == unit + unitsFor(bytes)) {
                return unit;
            }
        }
        return -1;
    }

    /** Takes what {@link #firstFit} has found, unless it has gone since. */
    public @Nullable Span takeIfGap(int first, long bytes) {
        return startsAt(first) ? takeAt(first, bytes) : null;
    }

    private boolean startsAt(int unit) {
        Span span = at(unit);
        return span != null && span.first == unit;
    }

    /** Lengthens a taken span by at least {@code bytes}, if what follows it is free. */
    public boolean extend(Span span, long bytes) {
        Span more = takeAt(span.end, bytes);
        if (more != null) {
            span.end = more.end;
        }
        return more != null;
    }

    /** Shortens a span that is not filed so that it ends at a unit, and returns the rest. */
    public Span split(Span span, int end) {
        byEdge.reserve(end - 1);
        Span rest = newSpan(end, span.end);
        span.end = end;
        return rest;
    }

    /** Takes a span back, which the caller must then forget. */
    public void give(Span span, boolean isWarm) {
        Span before = at(span.first - 1);
        Span after = at(span.end);
        if (before != null && before.warm == isWarm) {
            span.first = unfile(before).first;
        }
        if (after != null && after.warm == isWarm) {
            span.end = unfile(after).end;
        }
        file(span, isWarm);
    }

    /** Returns how far, up to {@code limit}, the units are free from the edge of a span on. */
    public int freeUntil(int edge, int limit) {
        int unit = edge;
        for (Span next = at(unit); next != null && unit < limit; next = at(unit)) {
            unit = next.end();
        }
        return Math.min(unit, limit);
    }

    /** Returns from where, down to {@code limit}, the units are free up to the edge of a span. */
    public int freeSince(int edge, int limit) {
        int unit = edge;
        for (Span previous = at(unit - 1); previous != null && unit > limit; previous = at(unit - 1)) {
            unit = previous.first();
        }
        return Math.max(unit, limit);
    }

    /** Takes the {@code bytes} that start at the edge of a span, if they are all free. */
    private @Nullable Span takeAt(int first, long bytes) {
        if (bytes > size - offsetOf(first)) {
            return null;
        }
        int end = first + unitsFor(bytes);
        if (freeUntil(first, end) < end) {
            return null;
        }
        Span taken = newSpan(first, end);
        byEdge.reserve(end);
        for (int unit = first; unit < end; ) {
            Span next = unfile(requireNonNull(at(unit)));
            unit = next.end;
            if (next.end > end) {
                next.first = end;
                file(next, next.warm);
            }
        }
        return taken;
    }

    private @Nullable Span takeFromLargestWarmOn(long bytes) {
        for (Span span = largestWarm(); span != null; span = largestWarm()) {
            if (staysWarm(span)) {
                return takeAt(span.first(), bytes);
            }
        }
        return null;
    }

    private @Nullable Span largestWarm() {
        return warm.firstAtOrBelow(bucketOf(unitCount));
    }

    private @Nullable Span takeCold(long bytes) {
        Span fit = findFit(cold, bytes);
        return fit == null ? null : takeAt(fit.first(), bytes);
    }

    /** Cools the units at the start of a warm span that have been released, and returns whether there were none. */
    private boolean staysWarm(Span span) {
        int resident = span.first();
        while (resident < span.end() && !isResident.test(offsetOf(resident))) {
            resident++;
        }
        if (resident == span.first()) {
            return true;
        }
        if (resident == span.end) {
            give(unfile(span), false);
            return false;
        }
        Span released = newSpan(span.first, resident);
        byEdge.reserve(resident);
        unfile(span).first = resident;
        file(span, true);
        give(released, false);
        return false;
    }

    /** Merges every warm span with its cold neighbours. */
    public void coolAll() {
        for (Span span = largestWarm(); span != null; span = largestWarm()) {
            give(unfile(span), false);
        }
    }

    private @Nullable Span findFit(Buckets<Span> spans, long bytes) {
        if (bytes > size) {
            return null;
        }
        int bucket = bucketOf(unitsFor(bytes));
        Span span = spans.first(bucket);
        for (int probe = 0; span != null && probe < PROBES; probe++, span = span.next()) {
            if (endOf(span) - offsetOf(span.first()) >= bytes) {
                return span;
            }
        }
        return spans.firstAtOrAbove(bucket + 1);
    }

    private Span newSpan(int first, int end) {
        byEdge.reserve(first);
        byEdge.reserve(end - 1);
        return new Span(first, end);
    }

    private void file(Span span, boolean isWarm) {
        span.warm = isWarm;
        byEdge.set(span.first, span);
        byEdge.set(span.end - 1, span);
        (isWarm ? warm : cold).add(span, bucketOf(span.units()));
    }

    private Span unfile(Span span) {
        (span.warm ? warm : cold).remove(span);
        byEdge.set(span.first(), null);
        byEdge.set(span.end() - 1, null);
        return span;
    }

    private @Nullable Span at(int edge) {
        return edge >= 0 && edge < unitCount ? byEdge.get(edge) : null;
    }

    private long offsetOf(int unit) {
        return (long) unit << unitShift;
    }

    /** One bucket per size below 32 units; from there on, by the five leading bits. */
    static int bucketOf(int units) {
        int shift = Math.max(Bits.floorLog2(units) - STEP_BITS, 0);
        return (shift << STEP_BITS) + (units >>> shift);
    }
}
