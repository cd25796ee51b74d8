package io.slabpool.slab;

import io.slabpool.support.Masks;

/**
 * Keeps the slots of different caches apart. The states of 32 neighbouring slots share a pair of cache lines, which
 * processors fetch together: a <em>line</em> of slots. If two busy threads had slots of one line, every allocation and
 * free would pull it from the other's core.
 */
final class Lines {

    static final int SLOTS = 32;

    /** Up to this size a line is small enough to be begun for a single block. */
    private static final long SMALL_SLOT = 256;

    private Lines() {}

    static boolean areWorthKeeping(long slotSize, int wanted) {
        return slotSize <= SMALL_SLOT || wanted >= SLOTS;
    }

    /** Returns where a cache that has last taken {@code previous} should go on in a slab, or -1 if nowhere is its own. */
    static int start(Slab slab, long previous) {
        if (slab.has(previous) && slab.has(previous + 1)) {
            int next = (int) (previous - slab.firstSlot) + 1;
            if (next % SLOTS != 0 && Masks.get(slab.ready, next) && !Masks.get(slab.ready, next - 1)) {
                return next;
            }
        }
        for (int line = 2 * slab.firstReadyWord; line < 2 * slab.ready.length; line++) {
            if (isWhollyReady(slab, line)) {
                return line * SLOTS;
            }
        }
        return -1;
    }

    /** Returns where the ready slots from {@code start} on end, or their line does. */
    static int end(Slab slab, int start) {
        return Masks.nextClear(slab.ready, start, Math.min((start / SLOTS + 1) * SLOTS, slab.capacity));
    }

    private static boolean isWhollyReady(Slab slab, int line) {
        return (int) (slab.ready[line >>> 1] >>> (line * SLOTS)) == -1;
    }
}
