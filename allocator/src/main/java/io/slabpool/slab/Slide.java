package io.slabpool.slab;

import io.slabpool.support.Bits;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One pass that moves whole slabs of movable blocks from the end of the range into the gaps near its start.
 *
 * <p>A {@link Compactor} leaves full slabs wherever they were. That costs nothing if addresses are plenty and pages small. But
 * where the range is no larger than the pool, the gaps are too short for a large block; and where pages are large, each slab keeps
 * the pages that it shares with the gaps around it, and a page of states. A slab only ever moves down, so passes settle.
 *
 * <p>For one thread at a time.
 */
final class Slide implements Compaction.Work {

    private final Slabs slabs;
    private final Compaction totals;

    /** For each size of slab, the unit before which no gap fits it. */
    private final Map<Long, Integer> searched = new HashMap<>();

    /** Those that have yet to be tried, in address order. They are listed late, after any compactors of the same pass. */
    private @Nullable List<Slab> left;

    private Compaction.@Nullable Work move;

    /** What the last of those held before its latest move. Read in a race, which may only end its turn early or late. */
    private int takenBefore = Integer.MAX_VALUE;

    Slide(Slabs slabs, Compaction totals) {
        this.slabs = slabs;
        this.totals = totals;
    }

    @Override
    public boolean step() {
        if (left == null) {
            left = slabs.inOrder(Integer.MAX_VALUE);
        }
        if (move == null && !left.isEmpty()) {
            Slab slab = left.getLast();
            move = slab.taken < takenBefore ? plan(slab) : null; // a large slab may take several gaps
            takenBefore = move != null ? slab.taken : Integer.MAX_VALUE;
            if (move == null) {
                left.removeLast();
            }
        }
        if (move != null && !move.step()) { // in the same step, or a search would close the new slab as empty
            move = null;
        }
        return move != null || !left.isEmpty();
    }

    private Compaction.@Nullable Work plan(Slab slab) {
        Shard shard = slab.shard;
        if (shard == null) {
            return null;
        }
        shard.lock.lockAfterOthers();
        try {
            if (!shard.movable.equals(slab.list) || slab.taken == 0) {
                return null;
            }
            long unit = 1L << slabs.unitShift;
            long all = Bits.alignUp(slab.endOf(slab.taken - 1) - slab.offset, unit);
            long least = Math.min(SizeLadder.slabBytesFor(shard.sizeClass.stride, unit), all);
            int gap = slabs.findGap(searched.getOrDefault(least, 0), slab.span.first(), least);
            if (gap < 0) {
                searched.put(least, slab.span.first());
                return null;
            }
            if (!slab.canAllMove()) { // or a compactor would bring back those that did
                return null;
            }
            long room = slabs.freeBytesAt(gap, all);
            Slab lower = shard.openAt(gap, room == all ? all : Math.max(room - room % least, least));
            searched.put(least, lower == null ? gap + 1 : gap);
            return lower == null ? null : new Compactor(shard, slabs, totals).emptying(slab, lower);
        } finally {
            shard.lock.unlock();
        }
    }
}
