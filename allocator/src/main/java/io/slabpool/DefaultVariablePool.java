package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Cache;
import io.slabpool.leak.LeakWatcher;
import io.slabpool.slab.Places;
import io.slabpool.slab.SizeLadder;
import io.slabpool.slab.Slab;
import io.slabpool.support.StackRoom;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** A request's size picks its size class, and a block's slab remembers it, so {@code free} needs no size. */
final class DefaultVariablePool extends AbstractPool implements VariablePool {

    /** The size class from whose caches an arena may take its first block unchecked, or -1. */
    final int arenaClass;

    private final Places places;
    private final long largestClass;
    private final long alignmentMask;

    DefaultVariablePool(Settings settings) {
        super(settings);
        this.places = slabs.places();
        this.largestClass = classes.largestClass();
        this.alignmentMask = settings.shape().alignment() - 1;
        int size = ArenaBlocks.FIRST_BLOCK;
        this.arenaClass = !takesPrecautions && hasClass(size) && modest(size) == size ? classOf(size) : -1;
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

    /** Waits as {@code allocate} does, but returns {@code NONE} if the wait is called off. */
    long allocateUnless(BooleanSupplier calledOff, long size, long nanos) throws InterruptedException {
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
        return gate.isOpen() ? classes.large().take(size) : NONE;
    }

    private boolean hasClass(long size) {
        return size >= 1 && size <= largestClass;
    }

    private int classOf(long size) {
        return SizeLadder.rungAbove((size - 1) | alignmentMask);
    }

    private void checkSize(long size) {
        long maxSize = settings.shape().maxSize();
        if (size < 1 || size > maxSize) {
            throw new IllegalArgumentException("Pool '" + name() + "' cannot allocate " + size
                    + " bytes: the size must be from 1 to max-size (" + maxSize + " bytes)");
        }
    }

    @Override
    public long reallocate(long handle, long size) {
        StackRoom.ensure();
        checkSize(size);
        Slab slab = slabOfLive(handle);
        admission.checkOpen();
        boolean sameClass = slab.sizeClass() != Slab.LARGE && slab.sizeClass() == classes.classFor(size);
        return sameClass ? handle : new Reallocation(this, handle, slab, size).run();
    }

    @Override
    boolean tryFree(long handle) {
        // Nothing after an atomic instruction can start before it ends, so the cache is looked up first.
        long slot = handle & slotMask;
        int sizeClass = places.classOf(slot);
        Cache seat = sizeClass == Slab.LARGE ? null : seats.own(sizeClass);
        if (!states.retire(handle)) {
            return false;
        }
        if (takesPrecautions) {
            precautions.retired(handle);
        }
        if (sizeClass == Slab.LARGE) {
            giveBack(handle);
        } else {
            give(seat, sizeClass, handle);
        }
        return true;
    }

    /** Gives back the slot of a retired handle, whatever its size. */
    void giveBack(long handle) {
        long slot = handle & slotMask;
        int sizeClass = places.classOf(slot);
        if (sizeClass == Slab.LARGE) {
            StackRoom.ensure();
            classes.large().give(slabs.slabOf(slot));
            afterGivingToSlabs();
        } else {
            give(sizeClass, handle);
        }
    }

    @Override
    public MemorySegment segment(long handle) {
        Slab slab = slabOfLive(handle);
        return view(handle, slab.offsetOf(handle & slotMask), slab.blockSize());
    }

    @Override
    public long offset(long handle) {
        return places.offsetOf(handle & slotMask);
    }

    @Override
    public Lease lease(long size) {
        Lease lease = leaseAtOnce(size);
        return lease != null ? lease : new Lease(this, allocate(size), size);
    }

    @Override
    public @Nullable Lease tryLease(long size) {
        Lease lease = leaseAtOnce(size);
        return lease != null ? lease : leaseOrNull(tryAllocate(size), size);
    }

    @Override
    public Lease lease(long size, Duration timeout) throws InterruptedException {
        requireNonNull(timeout, "timeout");
        Lease lease = leaseAtOnce(size);
        return lease != null ? lease : new Lease(this, allocate(size, timeout), size);
    }

    /** Returns a lease if it is empty, or if the caches have a slot and nothing needs to know of its handle. */
    private @Nullable Lease leaseAtOnce(long size) {
        if (hasClass(size) && !takesPrecautions) {
            return leaseFromCaches(classOf(size), size);
        }
        if (size != 0) {
            return null;
        }
        admission.checkOpen();
        return new Lease(this, NONE, 0);
    }

    @Override
    public Movable movable(long size) {
        return movable(size, null);
    }

    @Override
    public Movable movable(byte[] bytes) {
        return movable(requireNonNull(bytes, "bytes").length, bytes);
    }

    private Movable movable(long size, byte @Nullable [] content) {
        if (size != 0) {
            checkSize(size);
        }
        return movables.allocate(size, content);
    }

    @Override
    public Spool spool(long maxSize) {
        return spool(maxSize, Duration.ZERO);
    }

    @Override
    public Spool spool(long maxSize, Duration timeout) {
        return new Spool(this, maxSize, timeout);
    }

    @Override
    public Arena arena() {
        return PooledArena.open(this);
    }

    @Override
    public Store.Builder store() {
        return new Store.Builder(stores);
    }

    /** Caps a block that is taken ahead of need, so that a small pool is not filled by room that nobody uses. */
    long modest(long blockSize) {
        return Math.clamp(Long.highestOneBit(settings.shape().maxSize()) / 64, 1, blockSize);
    }

    /** Watches an owner that has no block yet, as often as a lease would be watched. */
    LeakWatcher.@Nullable Watch watch(Object owner, LeakWatcher.Kind kind) {
        if (leakDetection == LeakDetection.FULL) {
            return leaks.watch(owner, kind, 0);
        }
        boolean sampled = leakDetection == LeakDetection.SAMPLED
                && LeakWatcher.isSample(ThreadLocalRandom.current().nextLong());
        return sampled ? leaks.sample(owner, kind, 0) : null;
    }
}
