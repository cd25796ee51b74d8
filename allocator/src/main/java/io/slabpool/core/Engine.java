package io.slabpool.core;

import static io.slabpool.slab.SlotStates.NONE;
import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Cache;
import io.slabpool.cache.CacheTable;
import io.slabpool.cache.Caches;
import io.slabpool.cache.LimitState;
import io.slabpool.cache.SizeClassCaches;
import io.slabpool.event.PoolEvents;
import io.slabpool.housekeeper.Housekeeper;
import io.slabpool.housekeeper.Upkeep;
import io.slabpool.leak.LeakLevel;
import io.slabpool.leak.LeakWatcher;
import io.slabpool.limit.Admission;
import io.slabpool.os.ArenaBackEnd;
import io.slabpool.os.RefusedException;
import io.slabpool.pressure.Tenant;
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
 *
 * <p>A method with the name of one of {@code Pool}'s has its contract.
 */
public abstract class Engine {

    private static final OutOfLine<SizeClassCaches> TAKE =
            new OutOfLine<>((classCaches, _, _) -> takeSlowly(classCaches));
    private static final OutOfLine<Engine> GIVE = new OutOfLine<>(Engine::giveSlowly);

    public final Settings settings;
    public final SizeClasses classes;
    public final Compaction compaction;
    public final Caches caches;
    public final Admission admission;
    public final Stores stores;
    public final LeakWatcher leaks;
    public final Upkeep upkeep;
    public final BlockChecks checks;
    public final Tenant tenant;
    public final Tuning tuning;
    public final Sampling sampling = new Sampling(this);
    public final Movables movables = new Movables(this);
    final Messages messages = new Messages(this);
    public final LongAdder rejectedHandles = new LongAdder();
    public final LongAdder relocations = new LongAdder();

    private final PoolEvents events;

    // Copies of what the hot paths need, each a load closer.
    public final LimitState limitState;
    public final CacheTable cacheTable;
    public final Slabs slabs;
    public final SlotStates states;
    final long slotMask;
    public final MemorySegment memory;
    public final LeakLevel leakLevel;
    public final boolean checksBlocks;

    Engine(Settings settings) {
        Preload.engine();
        this.settings = settings;
        this.classes = reserve(settings);
        this.slabs = classes.slabs();
        this.states = slabs.states();
        this.slotMask = states.slotOf(-1);
        this.memory = slabs.memory();
        this.events = new PoolEvents(settings.name(), this::summary);
        this.compaction = new Compaction(classes, events);
        this.caches = new Caches(
                classes, settings.cacheSize(), settings.maxCachedSize(), settings.clock(), this::roomWasMade);
        this.limitState = caches.limitState();
        this.cacheTable = caches.cacheTable();
        this.admission = new Admission(settings.name(), classes, compaction, caches, events);
        this.stores = new Stores(settings.name(), classes, limitState, admission, this::afterGivingToSlabs);
        this.leakLevel = settings.leakLevel();
        this.leaks =
                new LeakWatcher(settings.name(), leakLevel, settings.geometry().maxSize());
        this.checks = new BlockChecks(settings, slabs);
        this.checksBlocks = checks.needed;
        this.upkeep = new Upkeep(
                settings.name(), classes, compaction, caches, stores, leaks, settings.pace(), settings.clock());
        this.tenant = new Tenant(classes, stores, upkeep, events);
        this.tuning = new Tuning(this);
        if (settings.attended()) {
            events.open();
            Housekeeper.add(upkeep);
        }
    }

    private static SizeClasses reserve(Settings settings) {
        try {
            SizeClasses classes = new SizeClasses(settings.geometry());
            if (settings.geometry().backEnd() instanceof ArenaBackEnd arena) {
                Log.warn(Messages.preallocated(settings, arena));
            }
            return classes;
        } catch (RefusedException e) {
            throw new IllegalStateException(Messages.notReserved(settings, e), e);
        }
    }

    /** Frees a block and returns true, or returns false for an invalid handle. */
    public abstract boolean tryFree(long handle);

    public abstract long offset(long handle);

    public final String name() {
        return settings.name();
    }

    public final long maxSize() {
        return slabs.maxSize();
    }

    public final void free(long handle) {
        if (!tryFree(handle)) {
            throw rejected(handle);
        }
    }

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
            throw settings.failures().invalidHandle().apply(messages.rejected(handles, firstInvalid, invalid));
        }
        if (viewInUse != null) {
            throw viewInUse;
        }
    }

    /** Frees as many handles from {@code start} on as a fast path can, and returns where it stopped. */
    int freeInBulk(long[] handles, int start) {
        return start;
    }

    public final MemorySegment memory() {
        return memory;
    }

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
            checks.endViewsOrRevive(handle);
            copy(handle, moved, source.blockSize());
            leftOver = handle;
        } finally {
            sizeClass.giveRelocated(leftOver);
        }
        relocations.increment();
        return moved;
    }

    public final long trim() {
        StackRoom.ensure();
        return upkeep.trim();
    }

    public final String describeLiveBlocks() {
        StackRoom.ensure();
        return messages.liveBlocks(Occupancy.of(this));
    }

    public final void close() {
        StackRoom.ensure();
        if (!admission.close()) {
            return;
        }
        tenant.close();
        events.close();
        Housekeeper.remove(upkeep);
        stores.close();
        leaks.report();
        upkeep.trimOrWarn();
        Occupancy stats = Occupancy.of(this);
        if (stats.liveBlocks() > 0) {
            Log.warn(messages.closedWithLiveBlocks(stats));
        }
    }

    @Override
    public final String toString() {
        return (settings.geometry().isFixed() ? "FixedPool[" : "VariablePool[") + name() + "]";
    }

    /** Returns the next handle of a slot from the calling thread's cache, or {@code NONE}. */
    public final long take(int sizeClass) {
        return take(cacheTable.own(sizeClass), sizeClass);
    }

    final long take(@Nullable Cache own, int sizeClass) {
        long handle = own != null ? own.pop() : cacheTable.popOnCore(sizeClass);
        return handle != NONE ? handle : TAKE.run(caches.classCaches(sizeClass));
    }

    /** For when the nearest cache has nothing at hand: returns a live block, or {@code NONE} if the pool is at its limit. */
    public final long allocateAfterMiss(int sizeClass) {
        long handle = TAKE.run(caches.classCaches(sizeClass));
        if (handle != NONE) {
            states.activate(handle);
        }
        return handle;
    }

    /** Returns the offset of a slot that the caller has just taken, from {@code home} if any cache had it at hand. */
    public final long offsetOfTaken(@Nullable Cache home, long handle) {
        long known = home == null ? Cache.NO_OFFSET : home.poppedOffset();
        return known != Cache.NO_OFFSET ? known : offset(handle);
    }

    private static long takeSlowly(SizeClassCaches classCaches) {
        StackRoom.ensure();
        return classCaches.take();
    }

    /** Turns a slot that the caller has taken into a live block. */
    public final long issue(long handle) {
        states.activate(handle);
        if (checksBlocks) {
            checks.allocated(handle);
        }
        return handle;
    }

    /** For when the caches gave nothing: returns a new block, or {@code NONE}. */
    final long tryAllocateAtLimit(long size) {
        long handle = admission.take(size, false);
        return handle == NONE ? NONE : issue(handle);
    }

    public final long allocateAtLimit(long size) {
        return issue(orThrow(admission.take(size, false), size, 0));
    }

    final long allocateAtLimit(long size, Duration timeout) throws InterruptedException {
        long nanos = TimeUnit.NANOSECONDS.convert(timeout);
        return issue(orThrow(admission.await(size, nanos, () -> false), size, nanos));
    }

    final long orThrow(long handle, long size, long waitedNanos) {
        if (handle == NONE) {
            throw settings.failures().exhausted().apply(messages.exhausted(size, waitedNanos));
        }
        return handle;
    }

    /** Makes a handle invalid, which gives the caller its slot. */
    public final void retire(long handle) {
        if (!states.retire(handle)) {
            throw rejected(handle);
        }
    }

    /** Moves a block from the slot of a retired handle to one that the caller has taken. It still holds the old slot. */
    final void copy(long from, long to, long bytes) {
        MemorySegment.copy(memory, offset(from), memory, offset(to), bytes);
        checks.moved(from, to);
        checks.retired(from);
        states.activate(to);
    }

    /** Puts the slot of a retired handle in a cache, or while the limit state is shut where a waiter can reach it. */
    public final void give(int sizeClass, long handle) {
        give(cacheTable.own(sizeClass), sizeClass, handle, Cache.NO_OFFSET);
    }

    /** The same for a slot that came from {@code home}. Most go back there, so the processor need not wait for a lookup. */
    public final void giveHome(Cache home, long handle, long offset) {
        boolean isOwn = home.isFastFor(Thread.currentThread());
        if (isOwn || !home.isCoreCache() || !home.tryPush(SlotStates.successor(handle))) {
            give(isOwn ? home : cacheTable.own(home.classIndex()), home.classIndex(), handle, offset);
        }
    }

    /** While the limit state is not open every ceiling is down, so a slot that simply fits concerns no waiter. */
    final void give(@Nullable Cache own, int sizeClass, long handle, long offset) {
        long next = SlotStates.successor(handle);
        if (own != null && own.canPush()) {
            if (!own.push(next, offset)) {
                GIVE.run(this, sizeClass, NONE);
            }
        } else if (own != null || !cacheTable.pushOnCore(sizeClass, next)) {
            GIVE.run(this, sizeClass, next);
        }
    }

    /** Follows pushes onto the calling thread's cache that did not look at its ceiling. */
    final void afterPushing(Cache own) {
        if (own.isAboveCeiling()) {
            GIVE.run(this, own.classIndex(), NONE);
        }
    }

    /** The handle is {@code NONE} if it has been pushed already, above the ceiling. */
    private long giveSlowly(long sizeClass, long handle) {
        StackRoom.ensure();
        SizeClassCaches classCaches = caches.classCaches((int) sizeClass);
        if (handle == NONE) {
            classCaches.overflow();
        } else {
            classCaches.give(handle);
        }
        afterGivingToSlabs();
        return NONE;
    }

    /** Follows whatever may have made room other than in a cache. */
    public final void afterGivingToSlabs() {
        if (limitState.isOpen()) {
            return;
        }
        if (!admission.isClosed()) {
            admission.roomWasMade();
        } else if (Long.bitCount(classes.takenSlots()) <= 1) {
            upkeep.trimOrWarn(); // the housekeeper has gone, so do its work each time the blocks that are left have
            // halved
        }
    }

    private void roomWasMade() {
        admission.roomWasMade();
    }

    /** Returns a view of a live block. */
    public final MemorySegment view(long handle, long offset, long size) {
        MemorySegment view = memory.asSlice(offset, size);
        return checksBlocks && handle != NONE ? guarded(handle, view) : view;
    }

    private MemorySegment guarded(long handle, MemorySegment view) {
        MemorySegment guarded = checks.guard(handle, view);
        if (!states.isLive(handle)) {
            checks.endViews(handle); // a racing free may have come too early to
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

    final RuntimeException rejected(long handle) {
        rejectedHandles.increment();
        return settings.failures().invalidHandle().apply(messages.rejected(handle));
    }

    private PoolEvents.Summary summary() {
        Occupancy now = Occupancy.of(this);
        return new PoolEvents.Summary(
                now.usedBytes(),
                now.cachedBytes(),
                slabs.committedBytes(),
                maxSize(),
                now.liveBlocks(),
                slabs.releasedBytes(),
                admission.exhaustions());
    }
}
