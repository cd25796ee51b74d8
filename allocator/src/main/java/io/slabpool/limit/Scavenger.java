package io.slabpool.limit;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.slab.Compaction;
import io.slabpool.slab.Compaction.Tolerance;
import io.slabpool.slab.SizeClasses;

/**
 * The policy for finding room once the caches are empty: the cheapest means first, and none that the request does not
 * need. Vacant pages are not among them, since a claim releases those by itself.
 */
record Scavenger(SizeClasses classes, Compaction compaction) {

    /** Returns what the request got, or {@code NONE} if no means helps. */
    long findRoom(Request request) {
        long handle = request.attempt(false);
        if (handle == NONE && !classes.geometry().isFixed()) { // a fixed pool has no other size to take pages from
            classes.sweep();
            classes.large().dropHeadroom();
            handle = request.attempt(false);
        }
        if (handle == NONE) {
            long[] found = {NONE};
            compaction.runUntil(Tolerance.NONE, () -> (found[0] = request.attempt(false)) != NONE);
            handle = found[0];
        }
        if (handle == NONE) {
            classes.slabs().mergeAcrossSharedPages();
            handle = request.attempt(true);
        }
        return handle;
    }
}
