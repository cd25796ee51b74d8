package io.slabpool;

import static io.slabpool.Pool.NONE;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.slabpool.support.StackRoom;
import io.slabpool.support.Tally;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** The coming and going of one pool's movable blocks. They pass through no cache, whose slots could not be moved. */
final class Movables {

    final Tally blocks = new Tally();
    final Tally pins = new Tally();

    private final AbstractPool pool;

    Movables(AbstractPool pool) {
        this.pool = pool;
    }

    /** Allocates a block of a valid size, or of none, and fills it with {@code content} unless that is null. */
    Movable allocate(long size, byte @Nullable [] content) {
        StackRoom.ensure();
        if (size == 0) {
            pool.admission.checkOpen();
            return new DefaultMovable(pool, NONE, 0);
        }
        long handle = pool.gate.isOpen() ? pool.classes.take(size, true, false) : NONE;
        handle = pool.issue(handle != NONE ? handle : pool.orThrow(pool.admission.take(size, true), size, 0));
        if (content != null) {
            MemorySegment.copy(content, 0, pool.memory, JAVA_BYTE, pool.offset(handle), content.length);
        }
        DefaultMovable block = new DefaultMovable(pool, handle, size);
        setOccupant(handle, block); // from here on it may move
        blocks.add(1);
        return pool.leakDetection == LeakDetection.FULL ? new WatchedMovable(block) : block;
    }

    /** Frees a block that is closed and unpinned. */
    void free(long handle) {
        if (handle == NONE) {
            return;
        }
        StackRoom.ensure();
        blocks.add(-1);
        if (pool.states.retire(handle)) { // unless a stale handle has matched it by chance, and freed it
            setOccupant(handle, null);
            if (pool.takesPrecautions) {
                pool.precautions.retired(handle);
            }
            pool.classes.give(handle);
            pool.afterGivingToSlabs();
        }
    }

    /** Follows the last unpin of a block that compaction had to leave. */
    void unpinned(long size) {
        StackRoom.ensure();
        pool.classes.get(pool.classes.classFor(size)).unpinned();
        pool.afterGivingToSlabs();
    }

    private void setOccupant(long handle, @Nullable DefaultMovable block) {
        long slot = pool.states.slotOf(handle);
        pool.slabs.slabOf(slot).setOccupant(slot, block);
    }
}
