package io.slabpool.advice;

import io.slabpool.advice.Window.Span;
import io.slabpool.cache.Caches;
import io.slabpool.cache.Thrashing;
import io.slabpool.support.Bits;
import io.slabpool.support.Sizes;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;

/** Advises on {@code cache-size} and {@code max-cached-size}. Thread-safe. */
public final class SlotCacheAdvisor {

    // Thrashing is worth a word if it is at least this many blocks, and this share of all.
    private static final long LEAST_BLOCKS = 10_000;
    private static final int LEAST_PERCENT = 10;

    private record Totals(long allocations, long forCacheSize, long forBudget) {}

    private final Caches caches;
    private final Window<Totals> window;

    public SlotCacheAdvisor(Caches caches, LongSupplier clock) {
        this.caches = caches;
        this.window = new Window<>(() -> totalsOf(caches), clock);
    }

    /** Follows a change of the settings. */
    public synchronized void restart() {
        window.restart();
    }

    public synchronized List<Suggestion> advise() {
        Span<Totals> span = window.look();
        Thrashing thrashing = caches.thrashing();
        List<Suggestion> advice = new ArrayList<>();
        long bySize = percent(span, span.now().forCacheSize - span.before().forCacheSize);
        if (bySize >= LEAST_PERCENT && thrashing.wantedCacheSize() > caches.cacheSize()) {
            advice.add(new Suggestion(
                    "cache-size",
                    null,
                    Integer.toString(thrashing.wantedCacheSize()),
                    evidence(span, bySize) + "threads take and free more at a time than a cache-size of "
                            + caches.cacheSize() + " holds."));
        }
        long byBudget = percent(span, span.now().forBudget - span.before().forBudget);
        if (byBudget >= LEAST_PERCENT) {
            long budget = caches.budgetBytes();
            advice.add(new Suggestion(
                    "max-cached-size",
                    null,
                    Sizes.roundedUp(Bits.ceilPowerOfTwo(2 * (budget + thrashing.wantedBytes()))),
                    evidence(span, byBudget) + "all slot caches together may hold only " + Sizes.roundedDown(budget)
                            + "."));
        }
        return advice;
    }

    private static String evidence(Span<Totals> span, long percent) {
        return span.inWords() + ", " + percent + "% of the blocks took the slow way past the slot caches, because ";
    }

    private static long percent(Span<Totals> span, long slots) {
        long blocks = slots / 2;
        long all = span.now().allocations - span.before().allocations;
        return blocks < LEAST_BLOCKS ? 0 : 100 * blocks / Math.max(all, blocks);
    }

    private static Totals totalsOf(Caches caches) {
        return new Totals(
                caches.allClassCaches().stream()
                        .mapToLong(each -> each.counts().allocations())
                        .sum(),
                caches.thrashing().slotsForCacheSize(),
                caches.thrashing().slotsForBudget());
    }
}
