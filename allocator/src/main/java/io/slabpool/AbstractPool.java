package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Cache;
import io.slabpool.cache.Caches;
import io.slabpool.cache.Family;
import io.slabpool.cache.Gate;
import io.slabpool.cache.Seats;
import io.slabpool.housekeeper.Housekeeper;
import io.slabpool.housekeeper.Upkeep;
import io.slabpool.leak.LeakWatcher;
import io.slabpool.limit.Admission;
import io.slabpool.os.ArenaBackEnd;
import io.slabpool.os.RefusedException;
import io.slabpool.slab.Compaction;
import io.slabpool.slab.SizeClass;
import io.slabpool.slab.SizeClasses;
import io.slabpool.slab.Slab;
import io.slabpool.slab.Slabs;
import io.slabpool.slab.SlotStates;
import io.slabpool.store.Stores;
import io.slabpool.support.Log;
import io.slabpool.support.OutOfLine;
import io.slabpool.support.StackRoom;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * A block's life, which is the same in both kinds of pool. Its slot is <em>taken</em> from a cache, and its handle
 * <em>issued</em>; on free the handle is <em>retired</em>, and the slot <em>given</em> back. Subclasses add the hot
 * paths, which differ in how they find a block's size class.
 */
abstract class AbstractPool implements Pool {

    private static final OutOfLine<Family> TAKE = new OutOfLine<>((family, _, _) -> takeSlowly(family));
    private static final OutOfLine<AbstractPool> GIVE = new OutOfLine<>(AbstractPool::giveSlowly);

    final Settings settings;
    final SizeClasses classes;
    final Compaction compaction;
    final Caches caches;
    final Admission admission;
    final Stores stores;
    final LeakWatcher leaks;
    final Upkeep upkeep;
    final Precautions precautions;
    final Movables movables = new Movables(this);
    final Messages messages = new Messages(this);
    final LongAdder rejectedHandles = new LongAdder();
    final LongAdder relocations = new LongAdder();

    // Copies of what the hot paths need, each a load closer.
    final Gate gate;
    final Seats seats;
    final Slabs slabs;
    final SlotStates states;
    final long slotMask;
    final MemorySegment memory;
    final LeakDetection leakDetection;
    final boolean takesPrecautions;

    AbstractPool(Settings settings) {
        Preload.engine();
        this.settings = settings;
        this.classes = reserve(settings);
        this.slabs = classes.slabs();
        this.states = slabs.states();
        this.slotMask = states.slotOf(-1);
        this.memory = slabs.memory();
        this.compaction = new Compaction(classes);
        this.caches = new Caches(classes, settings.cacheSize(), settings.maxCachedSize(), settings.clock());
        this.gate = caches.gate();
        this.seats = caches.seats();
        this.admission = new Admission(settings.name(), classes, compaction, caches);
        this.stores = new Stores(settings.name(), classes, gate, admission, this::afterGivingToSlabs);
        this.leakDetection = settings.leakDetection();
        this.leaks = new LeakWatcher(settings.name());
        this.precautions = new Precautions(settings, slabs);
        this.takesPrecautions = precautions.needed;
        this.upkeep = new Upkeep(
                settings.name(), classes, compaction, caches, stores, leaks, settings.pace(), settings.clock());
        if (settings.attended()) {
            Housekeeper.add(upkeep);
        }
    }

    private static SizeClasses reserve(Settings settings) {
        try {
            SizeClasses classes = new SizeClasses(settings.shape());
            if (settings.shape().backEnd() instanceof ArenaBackEnd arena) {
                Log.warn(Messages.preallocated(settings, arena));
            }
            return classes;
        } catch (RefusedException e) {
            throw new IllegalStateException(Messages.notReserved(settings, e), e);
        }
    }

    /** Frees a block and returns true, or returns false for an invalid handle. */
    abstract boolean tryFree(long handle);

    @Override
    public final String name() {
        return settings.name();
    }

    @Override
    public final void free(long handle) {
        if (!tryFree(handle)) {
            throw rejected(handle);
        }
    }

    @Override
    public final void freeAll(long[] handles) {
        requireNonNull(handles, "handles");
        StackRoom.ensure();
        int invalid = 0;
        int firstInvalid = 0;
        IllegalStateException viewInUse = null;
        for (int next = freeInBulk(handles, 0); next < handles.length; next = freeInBulk(handles, next + 1)) {
            try {
                if (!tryFree(handles[next]) && invalid++ == 0) {
                    firstInvalid = next;
                }
            } catch (IllegalStateException e) {
                viewInUse = e;
            }
        }
        if (invalid > 0) {
            rejectedHandles.increment();
            throw new InvalidHandleException(messages.rejected(handles, firstInvalid, invalid));
        }
        if (viewInUse != null) {
            throw viewInUse;
        }
    }

    /** Frees as many handles from {@code start} on as a fast path can, and returns where it stopped. */
    int freeInBulk(long[] handles, int start) {
        return start;
    }

    @Override
    public final MemorySegment memory() {
        return memory;
    }

    @Override
    public final long relocate(long handle) {
        StackRoom.ensure();
        Slab source = slabOfLive(handle);
        if (source.sizeClass() == Slab.LARGE || admission.isClosed()) {
            return handle;
        }
        return admission.whileNobodySearches(() -> move(handle, source));
    }

    private long move(long handle, Slab source) {
        SizeClass sizeClass = classes.get(source.sizeClass());
        long moved = sizeClass.takeDenserThan(source);
        if (moved == NONE) {
            return handle;
        }
        long leftOver = moved;
        try {
            retire(handle);
            precautions.endViewsOrRevive(handle);
            copy(handle, moved, source.blockSize());
            leftOver = handle;
        } finally {
            sizeClass.giveRelocated(leftOver);
        }
        relocations.increment();
        return moved;
    }

    @Override
    public final long trim() {
        StackRoom.ensure();
        return upkeep.trim();
    }

    @Override
    public final void setCacheSize(int slots) {
        StackRoom.ensure();
        caches.setCacheSize(Settings.checkCacheSize(slots));
    }

    @Override
    public final void setReleaseDelay(Duration delay) {
        upkeep.setReleaseDelay(Settings.checkReleaseDelay(requireNonNull(delay, "release-delay")));
    }

    @Override
    public final PoolStats stats() {
        return new PoolStats(this);
    }

    @Override
    public final String describeLiveBlocks() {
        StackRoom.ensure();
        return messages.liveBlocks(stats());
    }

    @Override
    public final void close() {
        StackRoom.ensure();
        if (!admission.close()) {
            return;
        }
        Housekeeper.remove(upkeep);
        stores.close();
        leaks.report();
        trimOrWarn();
        PoolStats stats = stats();
        if (stats.liveBlocks() > 0) {
            Log.warn(messages.closedWithLiveBlocks(stats));
        }
    }

    @Override
    public final String toString() {
        return (settings.shape().isFixed() ? "FixedPool[" : "VariablePool[") + name() + "]";
    }

    /** Returns the next handle of a slot from the calling thread's cache, or {@code NONE}. */
    final long take(int sizeClass) {
        return take(seats.own(sizeClass), sizeClass);
    }

    final long take(@Nullable Cache seat, int sizeClass) {
        long handle = seat != null ? seat.pop() : seats.popFromStripe(sizeClass);
        return handle != NONE ? handle : TAKE.run(caches.family(sizeClass));
    }

    private static long takeSlowly(Family family) {
        StackRoom.ensure();
        return family.take();
    }

    /** Returns a lease unless the pool is at its limit. Only for a pool that takes no precautions. */
    final @Nullable Lease leaseFromCaches(int sizeClass, long size) {
        Cache home = seats.nearest(sizeClass);
        long handle = home == null ? NONE : home.tryTake();
        if (handle == NONE) {
            home = null;
            handle = TAKE.run(caches.family(sizeClass));
            if (handle == NONE) {
                return null;
            }
            states.activate(handle);
        }
        long offset = offset(handle);
        return new Lease(this, home, handle, offset, size);
    }

    final @Nullable Lease leaseOrNull(long handle, long size) {
        return handle == NONE ? null : new Lease(this, handle, size);
    }

    /** Turns a slot that the caller has taken into a live block. */
    final long issue(long handle) {
        states.activate(handle);
        if (takesPrecautions) {
            precautions.allocated(handle);
        }
        return handle;
    }

    /** For when the caches gave nothing: returns a new block, or {@code NONE}. */
    final long tryAllocateAtLimit(long size) {
        long handle = admission.take(size, false);
        return handle == NONE ? NONE : issue(handle);
    }

    final long allocateAtLimit(long size) {
        return issue(orThrow(admission.take(size, false), size, 0));
    }

    final long allocateAtLimit(long size, Duration timeout) throws InterruptedException {
        long nanos = TimeUnit.NANOSECONDS.convert(timeout);
        return issue(orThrow(admission.await(size, nanos, () -> false), size, nanos));
    }

    final long orThrow(long handle, long size, long waitedNanos) {
        if (handle == NONE) {
            throw new PoolExhaustedException(messages.exhausted(size, waitedNanos));
        }
        return handle;
    }

    /** Makes a handle invalid, which gives the caller its slot. */
    final void retire(long handle) {
        if (!states.retire(handle)) {
            throw rejected(handle);
        }
    }

    /** Moves a block from the slot of a retired handle to one that the caller has taken. It still holds the old slot. */
    final void copy(long from, long to, long bytes) {
        MemorySegment.copy(memory, offset(from), memory, offset(to), bytes);
        precautions.moved(from, to);
        precautions.retired(from);
        states.activate(to);
    }

    /** Puts the slot of a retired handle in a cache, or while the gate is shut where a waiter can reach it. */
    final void give(int sizeClass, long handle) {
        give(seats.own(sizeClass), sizeClass, handle);
    }

    /** The same for a slot that came from {@code home}. Most go back there, so the processor need not wait for a lookup. */
    final void giveHome(Cache home, long handle) {
        boolean seated = home.isFastFor(Thread.currentThread());
        if (seated || !home.isStripe() || !home.tryPush(SlotStates.successor(handle))) {
            give(seated ? home : seats.own(home.classIndex()), home.classIndex(), handle);
        }
    }

    /** While the gate is not open every ceiling is down, so a slot that simply fits concerns no waiter. */
    final void give(@Nullable Cache seat, int sizeClass, long handle) {
        long next = SlotStates.successor(handle);
        if (seat != null && seat.canPush()) {
            if (!seat.push(next)) {
                GIVE.run(this, sizeClass, NONE);
            }
        } else if (seat != null || !seats.pushOnStripe(sizeClass, next)) {
            GIVE.run(this, sizeClass, next);
        }
    }

    /** Follows pushes onto the calling thread's cache that did not look at its ceiling. */
    final void afterPushing(Cache seat) {
        if (seat.isAboveCeiling()) {
            GIVE.run(this, seat.classIndex(), NONE);
        }
    }

    /** The handle is {@code NONE} if it has been pushed already, above the ceiling. */
    private long giveSlowly(long sizeClass, long handle) {
        StackRoom.ensure();
        Family family = caches.family((int) sizeClass);
        if (handle == NONE) {
            family.overflow();
        } else {
            family.give(handle);
        }
        afterGivingToSlabs();
        return NONE;
    }

    /** Follows whatever may have made room other than in a cache. */
    final void afterGivingToSlabs() {
        if (gate.isOpen()) {
            return;
        }
        if (!admission.isClosed()) {
            admission.roomWasMade();
        } else if (Long.bitCount(classes.takenSlots()) <= 1) {
            trimOrWarn(); // the housekeeper has gone, so do its work each time the blocks that are left have halved
        }
    }

    /** Returns a view of a live block. */
    final MemorySegment view(long handle, long offset, long size) {
        MemorySegment view = memory.asSlice(offset, size);
        return takesPrecautions && handle != NONE ? guarded(handle, view) : view;
    }

    private MemorySegment guarded(long handle, MemorySegment view) {
        MemorySegment guarded = precautions.guard(handle, view);
        if (!states.isLive(handle)) {
            precautions.endViews(handle); // a racing free may have come too early to
        }
        return guarded;
    }

    final Slab slabOfLive(long handle) {
        // Checked last, so that the slab cannot be one that was opened in the same place after a racing free.
        Slab slab = states.isOurs(handle) ? slabs.find(states.slotOf(handle)) : null;
        VarHandle.acquireFence();
        if (slab == null || !states.isLive(handle)) {
            throw rejected(handle);
        }
        return slab;
    }

    final InvalidHandleException rejected(long handle) {
        rejectedHandles.increment();
        return new InvalidHandleException(messages.rejected(handle));
    }

    private void trimOrWarn() {
        try {
            trim();
        } catch (IllegalStateException refused) {
            Log.warn(String.valueOf(refused.getMessage()));
        }
    }
}
