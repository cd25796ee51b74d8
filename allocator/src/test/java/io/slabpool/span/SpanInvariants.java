package io.slabpool.span;

import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import io.slabpool.support.BucketInvariants;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** Checks that {@link FreeSpans} and the spans taken from it tile the range. */
public final class SpanInvariants {

    private SpanInvariants() {}

    /** Returns the free spans in address order. */
    public static List<Span> free(FreeSpans spans) {
        int buckets = FreeSpans.bucketOf(spans.unitCount()) + 1;
        List<Span> free = BucketInvariants.check(spans.warm, buckets);
        List<Span> cold = BucketInvariants.check(spans.cold, buckets);
        require(
                free.stream().allMatch(span -> span.warm) && cold.stream().noneMatch(span -> span.warm),
                "a free span is filed by its warmth");
        free.addAll(cold);
        free.sort(Comparator.comparingInt(Span::first));
        return free;
    }

    /** Returns the runs of free units, warm and cold together. */
    public static List<Span> check(FreeSpans spans, List<Span> taken) {
        List<Span> free = free(spans);
        List<Span> runs = new ArrayList<>();
        Span previous = null;
        for (Span span : free) {
            requireEqual(span.bucket(), FreeSpans.bucketOf(span.units()), "a free span is filed by its size");
            require(
                    span.equals(spans.byEdge.get(span.first())) && span.equals(spans.byEdge.get(span.end() - 1)),
                    "a free span is found by its edges",
                    span.first());
            boolean touches = previous != null && previous.end() == span.first();
            require(!touches || previous.warm != span.warm, "no two free spans of a kind touch", span.first());
            runs.add(touches ? new Span(runs.removeLast().first(), span.end()) : span);
            previous = span;
        }
        for (Span span : taken) {
            require(
                    spans.byEdge.get(span.first()) == null && spans.byEdge.get(span.end() - 1) == null,
                    "only free spans are found by their edges",
                    span.first());
        }

        List<Span> all = new ArrayList<>(taken);
        all.addAll(free);
        all.sort(Comparator.comparingInt(Span::first));
        int end = 0;
        for (Span span : all) {
            require(span.first() == end && span.units() > 0, "spans tile the range", span.first(), end);
            end = span.end();
        }
        requireEqual(end, spans.unitCount(), "spans tile the range");
        return runs;
    }
}
