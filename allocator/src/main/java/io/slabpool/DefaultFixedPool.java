package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Caches;
import io.slabpool.support.Bits;
import java.lang.foreign.MemorySegment;
import java.time.Duration;

/** With one size class, a block's place follows from its handle by arithmetic, and no hot path reads a slab. */
final class DefaultFixedPool extends AbstractPool implements FixedPool {

    private static final int ONLY_CLASS = 0;

    final Caches caches;
    final long slotSize;

    private final long stride;
    private final int slotBits;

    /** The stride's logarithm if it is a power of two, when slots run on from slab to slab without a gap; else -1. */
    private final int strideShift;

    /** What to add to {@code slot * stride} for each slab before the slot's own. */
    private final long slabSkew;

    DefaultFixedPool(Settings settings) {
        super(settings);
        this.caches = stock.classes[ONLY_CLASS];
        this.slotSize = settings.slotSize();
        this.stride = Bits.alignUp(slotSize, settings.alignment());
        this.slotBits = stock.slabs.slotBits();
        this.strideShift = Bits.isPowerOfTwo(stride) ? Bits.floorLog2(stride) : -1;
        this.slabSkew = settings.slabSize() - (stride << slotBits);
    }

    @Override
    public long allocate() {
        long handle = take(ONLY_CLASS);
        return handle != NONE ? issue(handle) : allocateAtLimit(slotSize);
    }

    @Override
    public long tryAllocate() {
        long handle = take(ONLY_CLASS);
        return handle != NONE ? issue(handle) : tryAllocateAtLimit(slotSize);
    }

    @Override
    public long allocate(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        long handle = take(ONLY_CLASS);
        return handle != NONE ? issue(handle) : allocateAtLimit(slotSize, timeout);
    }

    @Override
    boolean tryFree(long handle) {
        if (!states.retire(handle)) {
            return false;
        }
        if (hasExtraSteps) {
            afterRetire(handle);
        }
        give(ONLY_CLASS, handle);
        return true;
    }

    @Override
    public MemorySegment segment(long handle) {
        if (!states.isLive(handle)) {
            throw rejected(handle);
        }
        return memory.asSlice(offset(handle), slotSize);
    }

    @Override
    public long offset(long handle) {
        long slot = states.slotOf(handle);
        return strideShift >= 0 ? slot << strideShift : slot * stride + (slot >>> slotBits) * slabSkew;
    }

    @Override
    public Lease lease() {
        return new Lease(this, allocate(), slotSize);
    }

    @Override
    public Lease lease(Duration timeout) throws InterruptedException {
        return new Lease(this, allocate(timeout), slotSize);
    }

    @Override
    public LocalCache localCache() {
        admission.checkOpen();
        return new LocalCache(this);
    }
}
