package io.slabpool.store;

import static io.slabpool.slab.EntryBlocks.NO_BLOCK;

import io.slabpool.cache.LimitState;
import io.slabpool.limit.Admission;
import io.slabpool.slab.EntryBlocks;
import io.slabpool.slab.SlotStates;

/**
 * Where stores get their blocks: {@link EntryBlocks}, under the pool's rules for what happens at its limit.
 *
 * @param afterFree tells waiting threads of the room
 */
record Blocks(EntryBlocks slabs, LimitState limitState, Admission admission, Runnable afterFree) {

    /** Returns a block if that takes no search for room, or else {@code NO_BLOCK}. */
    long take(long size) {
        return limitState.isOpen() ? slabs.take(size) : NO_BLOCK;
    }

    /** Returns {@code NO_BLOCK} only if nothing short of an eviction makes room. */
    long search(long size) {
        long shift = SlotStates.NONE - NO_BLOCK; // to a search, 0 means that there is none
        return admission.takeQuietly(_ -> slabs.take(size) + shift, slabs.rounded(size)) - shift;
    }

    /** Whether threads wait for room. They come first, so no eviction would get a store a block. */
    boolean areWaitedFor() {
        return admission.pending() > 0;
    }

    void give(long block) {
        slabs.give(block);
        afterFree.run();
    }
}
