package io.slabpool.core;

import static io.slabpool.slab.SlotStates.NONE;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.slabpool.slab.MovableBlock;
import io.slabpool.support.StackRoom;
import io.slabpool.support.Tally;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** The coming and going of one pool's movable blocks. They pass through no cache, whose slots could not be moved. */
public final class Movables {

    public final Tally blocks = new Tally();
    public final Tally pins = new Tally();

    private final Engine pool;

    Movables(Engine pool) {
        this.pool = pool;
    }

    /**
     * Allocates a block of a valid size, and fills it with {@code content} unless that is null. Returns {@code NONE}
     * for a size of 0. The caller must then {@link #adopt} it.
     */
    public long allocate(long size, byte @Nullable [] content) {
        StackRoom.ensure();
        if (size == 0) {
            pool.admission.checkOpen();
            return NONE;
        }
        long handle = pool.limitState.isOpen() ? pool.classes.take(size, true, false) : NONE;
        handle = pool.issue(handle != NONE ? handle : pool.orThrow(pool.admission.take(size, true), size, 0));
        if (content != null) {
            MemorySegment.copy(content, 0, pool.memory, JAVA_BYTE, pool.offset(handle), content.length);
        }
        return handle;
    }

    /** From here on the block may move. */
    public void adopt(long handle, MovableBlock block) {
        setOccupant(handle, block);
        blocks.add(1);
    }

    /** Frees a block that is closed and unpinned. */
    public void free(long handle) {
        if (handle == NONE) {
            return;
        }
        StackRoom.ensure();
        blocks.add(-1);
        if (pool.states.retire(handle)) { // unless a stale handle has matched it by chance, and freed it
            setOccupant(handle, null);
            if (pool.checksBlocks) {
                pool.checks.retired(handle);
            }
            pool.classes.give(handle);
            pool.afterGivingToSlabs();
        }
    }

    /** Follows the last unpin of a block that compaction had to leave. */
    public void unpinned(long size) {
        StackRoom.ensure();
        pool.classes.get(pool.classes.classFor(size)).unpinned();
        pool.afterGivingToSlabs();
    }

    private void setOccupant(long handle, @Nullable MovableBlock block) {
        long slot = pool.states.slotOf(handle);
        pool.slabs.slabOf(slot).setOccupant(slot, block);
    }
}
