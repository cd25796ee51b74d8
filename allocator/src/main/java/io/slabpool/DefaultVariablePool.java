package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.slab.SizeLadder;
import io.slabpool.slab.Slab;
import io.slabpool.slab.Slabs;
import java.lang.foreign.MemorySegment;
import java.time.Duration;

/** A request's size picks its size class, and a block's slab remembers it, so {@code free} needs no size. */
final class DefaultVariablePool extends AbstractPool implements VariablePool {

    private final Slabs slabs;

    DefaultVariablePool(Settings settings) {
        super(settings);
        this.slabs = stock.slabs;
    }

    @Override
    public long allocate(long size) {
        long handle = takeSlot(size);
        return handle != NONE ? issue(handle) : allocateAtLimit(size);
    }

    @Override
    public long tryAllocate(long size) {
        long handle = takeSlot(size);
        return handle != NONE ? issue(handle) : tryAllocateAtLimit(size);
    }

    @Override
    public long allocate(long size, Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        long handle = takeSlot(size);
        return handle != NONE ? issue(handle) : allocateAtLimit(size, timeout);
    }

    private long takeSlot(long size) {
        return size >= 1 && size <= stock.largestClass ? take(stock.classFor(size)) : takeLarge(size);
    }

    private long takeLarge(long size) {
        if (size < 1 || size > settings.maxSize()) {
            throw new IllegalArgumentException("Pool '" + name() + "' cannot allocate " + size
                    + " bytes: the size must be from 1 to max-size (" + settings.maxSize() + " bytes)");
        }
        return gate.isOpen() ? stock.largeBlocks.take(size) : NONE;
    }

    @Override
    boolean tryFree(long handle) {
        if (!states.retire(handle)) {
            return false;
        }
        if (hasExtraSteps) {
            afterRetire(handle);
        }
        long slot = states.slotOf(handle);
        int sizeClass = slabs.classOf(slot);
        if (sizeClass == Slab.LARGE) {
            freeLarge(slabs.slabOf(slot));
        } else {
            give(sizeClass, handle);
        }
        return true;
    }

    private void freeLarge(Slab slab) {
        stock.largeBlocks.give(slab);
        if (!gate.isOpen()) {
            afterFreeAtLimit();
        }
    }

    @Override
    public MemorySegment segment(long handle) {
        Slab slab = slabOfLive(handle);
        return memory.asSlice(slab.offsetOf(states.slotOf(handle)), slab.blockSize());
    }

    @Override
    public long offset(long handle) {
        long slot = states.slotOf(handle);
        return slabs.offsetOf(slot, SizeLadder.sizeOf(slabs.classOf(slot)));
    }

    @Override
    public Lease lease(long size) {
        return new Lease(this, allocate(size), size);
    }

    @Override
    public Lease lease(long size, Duration timeout) throws InterruptedException {
        return new Lease(this, allocate(size, timeout), size);
    }
}
