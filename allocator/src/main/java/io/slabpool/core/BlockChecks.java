package io.slabpool.core;

import io.slabpool.leak.BlockHistory;
import io.slabpool.leak.LeakLevel;
import io.slabpool.leak.ViewGuards;
import io.slabpool.slab.Slab;
import io.slabpool.slab.Slabs;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** The steps of a block's life that only some settings ask for: wiping it, recording its sites and guarding its views. */
public final class BlockChecks {

    /** Whether there are any. The hot paths test a copy of this, and nothing else. */
    final boolean needed;

    private final Slabs slabs;
    private final @Nullable BlockHistory history;
    private final @Nullable ViewGuards guards;

    BlockChecks(Settings settings, Slabs slabs) {
        this.slabs = slabs;
        this.history = settings.leakLevel() == LeakLevel.FULL ? new BlockHistory(slabs) : null;
        this.guards = settings.guardViews() ? guardsFor(settings.name(), slabs) : null;
        this.needed = history != null || guards != null || settings.geometry().wipeOnFree();
    }

    private static ViewGuards guardsFor(String poolName, Slabs slabs) {
        try {
            return new ViewGuards(slabs.memory());
        } catch (IllegalCallerException denied) {
            throw new IllegalStateException(Messages.cannotGuard(poolName), denied);
        }
    }

    @Nullable
    BlockHistory history() {
        return history;
    }

    void allocated(long handle) {
        if (history != null) {
            history.allocated(handle);
        }
    }

    /** A block that has moved is still the one its owner allocated. */
    void moved(long from, long to) {
        if (history != null) {
            history.moved(from, to);
        }
    }

    /**
     * Follows the retiring of a handle, while the caller still holds the slot.
     *
     * @throws IllegalStateException if a guarded view is in use; the handle is then live again
     */
    public void retired(long handle) {
        endViewsOrRevive(handle);
        long slot = slabs.states().slotOf(handle);
        Slab slab = slabs.slabOf(slot);
        slabs.wipe(slab.offsetOf(slot), slab.blockSize());
        if (history != null) {
            history.freed(handle);
        }
    }

    /** Returns a view that lasts until the views of its owner, which is a handle or a pin, are ended. */
    public MemorySegment guard(Object owner, MemorySegment view) {
        return guards == null ? view : guards.guard(owner, view);
    }

    public void endViews(long handle) {
        if (guards != null) {
            guards.end(handle);
        }
    }

    public void endViews(Object owner) {
        if (guards != null) {
            guards.end(owner);
        }
    }

    void endViewsOrRevive(long retiredHandle) {
        try {
            endViews(retiredHandle);
        } catch (IllegalStateException inUse) {
            slabs.states().activate(retiredHandle);
            throw inUse;
        }
    }
}
