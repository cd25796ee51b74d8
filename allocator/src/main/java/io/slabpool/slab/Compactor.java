package io.slabpool.slab;

import io.slabpool.slab.BlockOwner.Outcome;
import io.slabpool.support.Bits;
import java.util.Comparator;
import java.util.List;

/**
 * One pass over the movable blocks of a shard, in short steps. It lines up the slabs that are partly taken, and
 * moves blocks from the sparsest to the fullest until the two ends meet. In the slab where they meet, it moves the last
 * blocks to the first vacancies.
 *
 * <p>A block only ever goes to a slab that is at least as full as its own, or to an earlier page of its own, so no block
 * moves to and fro. Each step holds the shard's lock and leaves no slot in transit, so passes may overlap.
 *
 * <p>For one thread at a time.
 */
final class Compactor implements Compaction.Work {

    // These bound the time for which the lock is held.
    private static final int MOST_SLABS = 1024;
    private static final int MOST_SLOTS_PER_STEP = 4096;
    private static final int MOST_MOVES_PER_STEP = 128;
    private static final long MOST_BYTES_PER_STEP = 128 << 10;

    private static final Comparator<Slab> SPARSEST_FIRST =
            Comparator.<Slab>comparingInt(slab -> slab.taken).thenComparingLong(slab -> -slab.offset);

    private final Shard shard;
    private final Slabs slabs;
    private final Compaction totals;
    private final long movesPerStep;

    private List<Slab> line = List.of();
    private long linedUpAt;
    private int source;
    private int target = -1;

    /** The slots of the source from this one up have been tried. */
    private int tried;

    /** Whether to line up slabs when the ends meet: at first, and when a line that was cut short has made progress. */
    private boolean again = true;

    /** Whether the last step ended early, so that an excess could go before new pages are touched. It waits only once. */
    private boolean waitedForRelease;

    Compactor(Shard shard, Slabs slabs, Compaction totals) {
        this.shard = shard;
        this.slabs = slabs;
        this.totals = totals;
        this.movesPerStep = Math.clamp(MOST_BYTES_PER_STEP / shard.sizeClass.blockSize(), 1, MOST_MOVES_PER_STEP);
    }

    @Override
    public boolean step() {
        shard.lock.lockAfterOthers();
        try {
            if (source > target) {
                if (again && lineUp()) {
                    return true;
                }
                shard.compactedAt = Math.max(shard.compactedAt, linedUpAt);
                return false;
            }
            Slab from = line.get(source);
            Slab to = line.get(target);
            if (to.list == null || to.taken == to.capacity || to.taken == 0) {
                target--;
            } else if (from.list == null || from.taken > to.taken || tried == 0) {
                startOn(source + 1);
            } else if (!drain(from, to)) {
                target--;
            }
            return true;
        } finally {
            shard.lock.unlock();
            slabs.region.releaseExcess(shard.sizeClass.blockSize());
        }
    }

    /** Returns the work of moving all that it can from one slab to another, in place of a pass. */
    Compaction.Work emptying(Slab from, Slab to) {
        tried = from.capacity;
        return () -> {
            shard.lock.lockAfterOthers();
            try {
                if (tried > 0 && from.list != null && to.list != null && drain(from, to)) {
                    return true;
                }
                shard.closeEmptySlabs();
                return false;
            } finally {
                shard.lock.unlock();
                slabs.region.releaseExcess(shard.sizeClass.blockSize());
            }
        };
    }

    private boolean lineUp() {
        linedUpAt = shard.loosenings;
        line = shard.movable.sparsest(MOST_SLABS);
        line.sort(SPARSEST_FIRST);
        again = false;
        target = line.size() - 1;
        startOn(0);
        return !line.isEmpty();
    }

    private void startOn(int next) {
        source = next;
        tried = next < line.size() ? line.get(next).capacity : 0;
    }

    /** Moves some blocks, and returns false if {@code to} can take no more. */
    private boolean drain(Slab from, Slab to) {
        int moves = 0;
        try {
            for (int end = Math.max(tried - MOST_SLOTS_PER_STEP, 0); tried > end && moves < movesPerStep; tried--) {
                if (!from.isTaken(tried - 1)) {
                    continue;
                }
                if (!hasPlaceFor(from, tried - 1, to)) {
                    return false;
                }
                waitedForRelease = !waitedForRelease && slabs.region.hasExcess();
                if (waitedForRelease) {
                    return true;
                }
                moves += move(from, tried - 1, to) ? 1 : 0;
            }
            return true;
        } finally {
            if (moves > 0) {
                shard.settle(from, moves);
                totals.count(moves, moves * from.blockSize);
                again = line.size() == MOST_SLABS;
            }
        }
    }

    private boolean hasPlaceFor(Slab from, int index, Slab to) {
        if (!to.equals(from)) {
            return to.taken < to.capacity && shard.makeReady(to, 1);
        }
        long lastPage = Bits.alignDown(from.endOf(index) - 1, slabs.region.pageSize());
        return to.readyCount > 0 && to.lowestReady() < index && to.endOf(to.lowestReady()) <= lastPage;
    }

    private boolean move(Slab from, int index, Slab to) {
        Outcome outcome = shard.sizeClass.owner.move(from, index, to, to.lowestReady());
        if (outcome == Outcome.MOVED) {
            shard.takeFrom(to);
            slabs.wipe(from.startOf(index), from.blockSize);
            from.give(from.firstSlot + index);
        } else if (outcome == Outcome.BUSY) {
            shard.askForAnotherPass();
        }
        return outcome == Outcome.MOVED;
    }
}
