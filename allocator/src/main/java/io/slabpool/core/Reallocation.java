package io.slabpool.core;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.limit.Request;
import io.slabpool.slab.LargeBlocks;
import io.slabpool.slab.Slab;

/**
 * One change of a block's size class or, for a large block, of its size. The handle is retired meanwhile, so that a
 * racing free cannot take the block away, and is made live again unless the block has moved.
 */
final class Reallocation implements Request {

    private final VariableEngine pool;
    private final LargeBlocks large;
    private final long handle;
    private final Slab slab;
    private final long size;

    /** Whether the old block is gone, and its bytes are in the new one. */
    private boolean moved;

    Reallocation(VariableEngine pool, long handle, Slab slab, long size) {
        this.pool = pool;
        this.large = pool.classes.large();
        this.handle = handle;
        this.slab = slab;
        this.size = size;
    }

    long run() {
        pool.retire(handle);
        try {
            long result = size > slab.blockSize() ? grow() : shrink();
            if (moved) {
                pool.states.activate(result);
            } else if (result != handle) {
                moveTo(result);
            }
            return result;
        } finally {
            if (!moved) {
                pool.states.activate(handle);
            }
        }
    }

    /** Never fails: without room for a smaller block, the block stays where it is. */
    private long shrink() {
        int sizeClass = pool.classes.classFor(size);
        long smaller = sizeClass == Slab.LARGE ? NONE : pool.take(sizeClass);
        if (smaller == NONE && isLarge() && large.rounded(size) < slab.blockSize()) {
            pool.checks.endViews(handle);
            large.resize(slab, size);
            pool.afterGivingToSlabs();
        }
        return smaller != NONE ? smaller : handle;
    }

    private long grow() {
        int sizeClass = pool.classes.classFor(size);
        long result;
        if (sizeClass == Slab.LARGE) {
            result = pool.limitState.isOpen() ? attempt(false) : NONE;
            result = result != NONE ? result : pool.admission.take(this, isLarge() ? size - slab.blockSize() : size);
        } else {
            result = pool.take(sizeClass);
            result = result != NONE ? result : pool.admission.take(size, false);
        }
        return pool.orThrow(result, size, 0);
    }

    /** Grows to the size of a large block. */
    @Override
    public long attempt(boolean lastResort) {
        if (isLarge() && large.resize(slab, size)) {
            return handle;
        }
        long result = large.takeWithHeadroom(size);
        if (result == NONE && lastResort && isLarge() && pool.slabs.mayFit(size - slab.blockSize())) {
            result = large.moveAndRelease(slab, size, () -> pool.checks.endViews(handle));
            moved = result != NONE;
        }
        return result;
    }

    private void moveTo(long target) {
        try {
            pool.checks.endViews(handle);
        } catch (IllegalStateException inUse) {
            pool.classes.give(target);
            pool.afterGivingToSlabs();
            throw inUse;
        }
        pool.copy(handle, target, Math.min(slab.blockSize(), size));
        moved = true;
        pool.giveBack(handle);
    }

    private boolean isLarge() {
        return slab.sizeClass() == Slab.LARGE;
    }
}
