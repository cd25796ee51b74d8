package io.slabpool;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.slabpool.slab.Compaction.Tolerance;
import java.lang.foreign.MemorySegment;
import java.util.List;
import java.util.stream.Stream;

/** Where a race starts: a movable block alone in its slab, and a fuller slab with room for it. Moves wipe the old slot. */
final class Straggler {

    private static final int SIZE = ZeroingBackEnd.PAGE / 4;
    private static final Recycled POOLS =
            new Recycled(builder -> builder.maxSize(4 * ZeroingBackEnd.PAGE).wipeOnFree(true));

    final DefaultVariablePool pool = POOLS.borrow();
    final Movable block;

    private final List<Movable> all =
            Stream.generate(() -> pool.movable(SIZE)).limit(5).toList();

    Straggler() {
        block = all.getLast();
        all.getFirst().close();
        write(1);
    }

    void write(long value) {
        try (Pin pin = block.pin()) {
            pin.segment().set(JAVA_LONG, 0, value);
        }
    }

    long read() {
        return MemorySegment.ofArray(block.toByteArray()).get(JAVA_LONG.withByteAlignment(1), 0);
    }

    /** Returns whether the block moved. */
    boolean compact() {
        long before = pool.compaction.movedBlocks();
        pool.compaction.runUntil(Tolerance.NONE, () -> false);
        return pool.compaction.movedBlocks() > before;
    }

    /** Returns "whole" if exactly that many blocks are live and none is pinned, and closing them empties the pool. */
    String audit(int liveBlocks) {
        if (pool.classes.takenSlots() != liveBlocks || pool.movables.pins.sum() != 0) {
            return pool.classes.takenSlots() + " blocks and " + pool.movables.pins.sum() + " pins";
        }
        all.forEach(Movable::close);
        return POOLS.giveBack(pool);
    }
}
