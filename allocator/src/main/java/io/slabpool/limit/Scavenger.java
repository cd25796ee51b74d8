package io.slabpool.limit;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.slab.Compaction;
import io.slabpool.slab.Compaction.Tolerance;
import io.slabpool.slab.SizeClasses;
import java.util.function.BooleanSupplier;

/**
 * The policy for finding room once the caches are empty: the cheapest means first, and none that the request does not
 * need. Vacant pages are not among them, since a claim releases those by itself.
 */
record Scavenger(SizeClasses classes, Compaction compaction) {

    /**
     * Returns what the request got, or {@code NONE} if no means helps.
     *
     * @param canEvict whether the caller can make room by itself
     */
    long findRoom(Request request, long bytes, boolean canEvict) {
        long handle = request.attempt(false);
        if (handle == NONE && !classes.geometry().isFixed()) { // a fixed pool has no other size to take pages from
            classes.sweep();
            classes.large().dropHeadroom();
            handle = request.attempt(false);
        }
        if (handle == NONE) {
            long[] found = {NONE};
            BooleanSupplier fits = () -> (found[0] = request.attempt(false)) != NONE;
            compaction.runUntil(Tolerance.NONE, fits);
            if (found[0] == NONE && isWorthASlide(bytes, canEvict)) {
                compaction.slideUntil(fits);
            }
            handle = found[0];
        }
        if (handle == NONE) {
            classes.slabs().mergeAcrossSharedPages();
            handle = request.attempt(true);
        }
        return handle;
    }

    /** Moving whole slabs makes no room but joins gaps, and for a small block evicting is cheaper. */
    private boolean isWorthASlide(long bytes, boolean canEvict) {
        return (!canEvict || bytes > classes.geometry().slabSize())
                && classes.takenBytes() + bytes <= classes.slabs().maxSize();
    }
}
