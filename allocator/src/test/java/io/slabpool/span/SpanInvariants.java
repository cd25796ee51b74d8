package io.slabpool.span;

import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import io.slabpool.support.BucketInvariants;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;

/** Checks that {@link FreeSpans} and the spans taken from it tile the range. */
public final class SpanInvariants {

    private SpanInvariants() {}

    /** Returns the first unit of the tail. */
    public static int tailOf(FreeSpans spans) {
        return spans.tail;
    }

    /** Returns the free spans, the tail included. */
    public static List<Span> check(FreeSpans spans, List<Span> taken) {
        List<Span> free = BucketInvariants.check(spans.bySize, FreeSpans.bucketOf(spans.unitCount) + 1);
        for (Span span : free) {
            requireEqual(span.bucket(), FreeSpans.bucketOf(span.units()), "a free span is filed by its size");
            require(span.end() < spans.tail, "no free span touches the tail", span.end(), spans.tail);
            require(spans.byEdge.get(span.end()) == null, "no two free spans touch", span.end());
            checkEdges(spans, span, span);
        }
        taken.forEach(span -> checkEdges(spans, span, null));
        require(spans.tail <= spans.unitCount, "the tail is within the range", spans.tail, spans.unitCount);
        if (spans.tail < spans.unitCount) {
            free.add(new Span(spans.tail, spans.unitCount));
        }

        List<Span> all = new ArrayList<>(taken);
        all.addAll(free);
        all.sort(Comparator.comparingInt(Span::first));
        int end = 0;
        for (Span span : all) {
            require(span.first() == end && span.units() > 0, "spans tile the range", span.first(), end);
            end = span.end();
        }
        requireEqual(end, spans.unitCount, "spans tile the range");
        return free;
    }

    private static void checkEdges(FreeSpans spans, Span span, Span atEdges) {
        for (int unit = span.first(); unit < span.end(); unit++) {
            boolean edge = unit == span.first() || unit == span.end() - 1;
            require(
                    Objects.equals(spans.byEdge.get(unit), edge ? atEdges : null),
                    "only free spans are found by their edges",
                    unit);
        }
    }
}
