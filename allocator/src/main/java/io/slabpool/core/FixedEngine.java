package io.slabpool.core;

import static io.slabpool.slab.SlotStates.NONE;
import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Cache;
import io.slabpool.cache.CacheTable;
import io.slabpool.cache.SizeClassCaches;
import io.slabpool.slab.SlotStates;
import io.slabpool.support.Bits;
import io.slabpool.support.StackRoom;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** With one size class, a block's place follows from its handle by arithmetic, and no hot path reads a slab. */
public class FixedEngine extends Engine {

    protected static final int ONLY_CLASS = 0;

    public final SizeClassCaches classCaches;
    public final long slotSize;

    private final @Nullable Cache[] cacheRows;
    private final long stride;
    private final int slotBits;

    /** The stride's logarithm if it is a power of two, when slots run on from slab to slab without a gap; else -1. */
    private final int strideShift;

    /** What to add to {@code slot * stride} for each slab before the slot's own. */
    private final long slabSkew;

    protected FixedEngine(Settings settings) {
        super(settings);
        this.classCaches = caches.classCaches(ONLY_CLASS);
        this.slotSize = settings.geometry().slotSize();
        this.cacheRows = cacheTable.table();
        this.stride = Bits.alignUp(slotSize, settings.geometry().alignment());
        this.slotBits = slabs.numbers().indexBits();
        this.strideShift = Bits.isPowerOfTwo(stride) ? Bits.floorLog2(stride) : -1;
        this.slabSkew = settings.geometry().unitSize() - (stride << slotBits);
    }

    public final long allocate() {
        long handle = take(CacheTable.ownIn(cacheRows), ONLY_CLASS);
        return handle != NONE ? issue(handle) : allocateAtLimit(slotSize);
    }

    public final long tryAllocate() {
        long handle = take(CacheTable.ownIn(cacheRows), ONLY_CLASS);
        return handle != NONE ? issue(handle) : tryAllocateAtLimit(slotSize);
    }

    public final long allocate(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        long handle = take(CacheTable.ownIn(cacheRows), ONLY_CLASS);
        return handle != NONE ? issue(handle) : allocateAtLimit(slotSize, timeout);
    }

    public final void allocateAll(long[] handles) {
        requireNonNull(handles, "handles");
        StackRoom.ensure();
        admission.checkOpen();
        long bytes = handles.length * slotSize;
        int count = 0;
        try {
            if (handles.length <= maxSize() / slotSize) { // or it would fill the pool for nothing
                count = allocateInBulk(handles, 0);
                while (count < handles.length && (handles[count] = tryAllocate()) != NONE) { // which refills the cache
                    count = allocateInBulk(handles, count + 1);
                }
            }
        } finally {
            if (count < handles.length) {
                takeBack(handles, count);
            }
        }
        if (count < handles.length) {
            orThrow(NONE, bytes, 0);
        }
    }

    /** Passes the caches by, since they may need the heap, and its being full may be why the call has failed. */
    private void takeBack(long[] handles, int count) {
        for (int index = 0; index < count; index++) {
            long handle = handles[index];
            if (states.retire(handle)) {
                if (checksBlocks) {
                    checks.retired(handle);
                }
                classes.give(SlotStates.successor(handle));
            }
        }
        Arrays.fill(handles, NONE);
        afterGivingToSlabs();
    }

    private int allocateInBulk(long[] handles, int start) {
        Cache own = CacheTable.ownIn(cacheRows);
        int end = own == null || checksBlocks ? start : own.popAll(handles, start);
        for (int index = start; index < end; index++) {
            states.activate(handles[index]);
        }
        return end;
    }

    @Override
    int freeInBulk(long[] handles, int start) {
        Cache own = CacheTable.ownIn(cacheRows);
        if (own == null || checksBlocks) {
            return start;
        }
        int end = own.retireAndPushAll(handles, start, states);
        afterPushing(own);
        return end;
    }

    @Override
    public final boolean tryFree(long handle) {
        Cache own = CacheTable.ownIn(cacheRows);
        if (!states.retire(handle)) {
            return false;
        }
        if (checksBlocks) {
            checks.retired(handle);
        }
        give(own, ONLY_CLASS, handle, Cache.NO_OFFSET);
        return true;
    }

    public final MemorySegment segment(long handle) {
        if (!states.isLive(handle)) {
            throw rejected(handle);
        }
        return view(handle, offset(handle), slotSize);
    }

    @Override
    public final long offset(long handle) {
        long slot = handle & slotMask;
        return strideShift >= 0 ? slot << strideShift : slot * stride + (slot >>> slotBits) * slabSkew;
    }
}
