package io.slabpool.core;

import static io.slabpool.slab.SlotStates.NONE;
import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Cache;
import io.slabpool.slab.SizeLadder;
import io.slabpool.slab.Slab;
import io.slabpool.slab.UnitTable;
import io.slabpool.support.StackRoom;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.function.BooleanSupplier;

/** A request's size picks its size class, and a block's slab remembers it, so {@code free} needs no size. */
public class VariableEngine extends Engine {

    /** The size of an arena's first block. */
    public static final int ARENA_BLOCK = 4 << 10;

    /** The size class from whose caches an arena may take that block unchecked, or -1. */
    public final int arenaClass;

    private final UnitTable unitTable;
    private final long largestClass;
    private final long alignmentMask;

    protected VariableEngine(Settings settings) {
        super(settings);
        this.unitTable = slabs.unitTable();
        this.largestClass = classes.largestClass();
        this.alignmentMask = settings.geometry().alignment() - 1;
        this.arenaClass = !checksBlocks && hasClass(ARENA_BLOCK) && modest(ARENA_BLOCK) == ARENA_BLOCK
                ? classOf(ARENA_BLOCK)
                : -1;
    }

    public final long allocate(long size) {
        long handle = takeSlot(size);
        return handle != NONE ? issue(handle) : allocateAtLimit(size);
    }

    public final long tryAllocate(long size) {
        long handle = takeSlot(size);
        return handle != NONE ? issue(handle) : tryAllocateAtLimit(size);
    }

    public final long allocate(long size, Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        long handle = takeSlot(size);
        return handle != NONE ? issue(handle) : allocateAtLimit(size, timeout);
    }

    /** Waits as {@code allocate} does, but returns {@code NONE} if the wait is called off. */
    public final long allocateUnless(BooleanSupplier calledOff, long size, long nanos) throws InterruptedException {
        long handle = takeSlot(size);
        if (handle == NONE) {
            handle = admission.await(size, nanos, calledOff);
        }
        return handle == NONE && calledOff.getAsBoolean() ? NONE : issue(orThrow(handle, size, nanos));
    }

    private long takeSlot(long size) {
        if (hasClass(size)) {
            return take(classOf(size));
        }
        checkSize(size);
        StackRoom.ensure();
        return limitState.isOpen() ? classes.large().take(size) : NONE;
    }

    public final boolean hasClass(long size) {
        return size >= 1 && size <= largestClass;
    }

    public final int classOf(long size) {
        return SizeLadder.rungAbove((size - 1) | alignmentMask);
    }

    /** A size that was valid before {@code max-size} was lowered is no mistake of the caller's, and is merely refused. */
    public final void checkSize(long size) {
        if (size < 1 || size > slabs.highestMaxSize()) {
            throw new IllegalArgumentException("Pool '" + name() + "' cannot allocate " + size
                    + " bytes: the size must be from 1 to max-size (" + maxSize() + " bytes)");
        }
    }

    public final long reallocate(long handle, long size) {
        StackRoom.ensure();
        checkSize(size);
        Slab slab = slabOfLive(handle);
        admission.checkOpen();
        boolean sameClass = slab.sizeClass() != Slab.LARGE && slab.sizeClass() == classes.classFor(size);
        return sameClass ? handle : new Reallocation(this, handle, slab, size).run();
    }

    @Override
    public final boolean tryFree(long handle) {
        // Nothing after an atomic instruction can start before it ends, so the cache is looked up first.
        long slot = handle & slotMask;
        int sizeClass = unitTable.classOf(slot);
        Cache own = sizeClass == Slab.LARGE ? null : cacheTable.own(sizeClass);
        if (!states.retire(handle)) {
            return false;
        }
        if (checksBlocks) {
            checks.retired(handle);
        }
        if (sizeClass == Slab.LARGE) {
            giveBack(handle);
        } else {
            give(own, sizeClass, handle, Cache.NO_OFFSET);
        }
        return true;
    }

    /** Gives back the slot of a retired handle, whatever its size. */
    public final void giveBack(long handle) {
        long slot = handle & slotMask;
        int sizeClass = unitTable.classOf(slot);
        if (sizeClass == Slab.LARGE) {
            StackRoom.ensure();
            classes.large().give(slabs.slabOf(slot));
            afterGivingToSlabs();
        } else {
            give(sizeClass, handle);
        }
    }

    public final MemorySegment segment(long handle) {
        Slab slab = slabOfLive(handle);
        return view(handle, slab.offsetOf(handle & slotMask), slab.blockSize());
    }

    @Override
    public final long offset(long handle) {
        return unitTable.offsetOf(handle & slotMask);
    }

    /** Caps a block that is taken ahead of need, so that a small pool is not filled by room that nobody uses. */
    public final long modest(long blockSize) {
        return Math.clamp(Long.highestOneBit(maxSize()) / 64, 1, blockSize);
    }
}
