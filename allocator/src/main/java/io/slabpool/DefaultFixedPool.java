package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Cache;
import io.slabpool.cache.Family;
import io.slabpool.cache.Seats;
import io.slabpool.support.Bits;
import io.slabpool.support.StackRoom;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** With one size class, a block's place follows from its handle by arithmetic, and no hot path reads a slab. */
final class DefaultFixedPool extends AbstractPool implements FixedPool {

    private static final int ONLY_CLASS = 0;

    final Family family;
    final long slotSize;

    private final @Nullable Cache[] seatTable;
    private final long stride;
    private final int slotBits;

    /** The stride's logarithm if it is a power of two, when slots run on from slab to slab without a gap; else -1. */
    private final int strideShift;

    /** What to add to {@code slot * stride} for each slab before the slot's own. */
    private final long slabSkew;

    DefaultFixedPool(Settings settings) {
        super(settings);
        this.family = caches.family(ONLY_CLASS);
        this.slotSize = settings.shape().slotSize();
        this.seatTable = seats.table();
        this.stride = Bits.alignUp(slotSize, settings.shape().alignment());
        this.slotBits = slabs.numbers().indexBits();
        this.strideShift = Bits.isPowerOfTwo(stride) ? Bits.floorLog2(stride) : -1;
        this.slabSkew = settings.shape().unitSize() - (stride << slotBits);
    }

    @Override
    public long allocate() {
        long handle = take(Seats.ownIn(seatTable), ONLY_CLASS);
        return handle != NONE ? issue(handle) : allocateAtLimit(slotSize);
    }

    @Override
    public long tryAllocate() {
        long handle = take(Seats.ownIn(seatTable), ONLY_CLASS);
        return handle != NONE ? issue(handle) : tryAllocateAtLimit(slotSize);
    }

    @Override
    public long allocate(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        long handle = take(Seats.ownIn(seatTable), ONLY_CLASS);
        return handle != NONE ? issue(handle) : allocateAtLimit(slotSize, timeout);
    }

    @Override
    public void allocateAll(long[] handles) {
        requireNonNull(handles, "handles");
        StackRoom.ensure();
        admission.checkOpen();
        int count = 0;
        try {
            for (count = allocateInBulk(handles, 0);
                    count < handles.length;
                    count = allocateInBulk(handles, count + 1)) {
                handles[count] = allocate(); // which refills the cache
            }
        } finally {
            if (count < handles.length) {
                for (int index = 0; index < count; index++) {
                    tryFree(handles[index]);
                }
                Arrays.fill(handles, NONE);
            }
        }
    }

    private int allocateInBulk(long[] handles, int start) {
        Cache seat = Seats.ownIn(seatTable);
        int end = seat == null || takesPrecautions ? start : seat.popAll(handles, start);
        for (int index = start; index < end; index++) {
            states.activate(handles[index]);
        }
        return end;
    }

    @Override
    int freeInBulk(long[] handles, int start) {
        Cache seat = Seats.ownIn(seatTable);
        if (seat == null || takesPrecautions) {
            return start;
        }
        int end = seat.retireAndPushAll(handles, start, states);
        afterPushing(seat);
        return end;
    }

    @Override
    boolean tryFree(long handle) {
        Cache seat = Seats.ownIn(seatTable);
        if (!states.retire(handle)) {
            return false;
        }
        if (takesPrecautions) {
            precautions.retired(handle);
        }
        give(seat, ONLY_CLASS, handle);
        return true;
    }

    @Override
    public MemorySegment segment(long handle) {
        if (!states.isLive(handle)) {
            throw rejected(handle);
        }
        return view(handle, offset(handle), slotSize);
    }

    @Override
    public long offset(long handle) {
        long slot = handle & slotMask;
        return strideShift >= 0 ? slot << strideShift : slot * stride + (slot >>> slotBits) * slabSkew;
    }

    @Override
    public Lease lease() {
        Lease lease = leaseAtOnce();
        return lease != null ? lease : new Lease(this, allocate(), slotSize);
    }

    @Override
    public @Nullable Lease tryLease() {
        Lease lease = leaseAtOnce();
        return lease != null ? lease : leaseOrNull(tryAllocate(), slotSize);
    }

    @Override
    public Lease lease(Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        Lease lease = leaseAtOnce();
        return lease != null ? lease : new Lease(this, allocate(timeout), slotSize);
    }

    @Override
    public Movable movable() {
        return movables.allocate(slotSize, null);
    }

    @Override
    public LocalCache localCache() {
        StackRoom.ensure();
        admission.checkOpen();
        return new LocalCache(this);
    }

    /** Returns a lease if the caches have a slot, and nothing needs to know of its handle. */
    private @Nullable Lease leaseAtOnce() {
        return takesPrecautions ? null : leaseFromCaches(ONLY_CLASS, slotSize);
    }
}
