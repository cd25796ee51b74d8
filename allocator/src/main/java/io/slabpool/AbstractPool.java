package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.cache.Cache;
import io.slabpool.cache.Gate;
import io.slabpool.cache.Seats;
import io.slabpool.housekeeper.Housekeeper;
import io.slabpool.leak.BlockHistory;
import io.slabpool.leak.LeaseWatcher;
import io.slabpool.slab.SizeClass;
import io.slabpool.slab.Slab;
import io.slabpool.slab.SlotStates;
import io.slabpool.support.Log;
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

    final Settings settings;
    final Stock stock;
    final Admission admission;
    final Upkeep upkeep;
    final LeaseWatcher leases;
    final LongAdder rejectedHandles = new LongAdder();
    final LongAdder relocations = new LongAdder();

    // Copies of what the hot paths need, each a load closer.
    final Gate gate;
    final Seats seats;
    final SlotStates states;
    final MemorySegment memory;

    /** Whether issuing or retiring a handle involves more than the state table. */
    final boolean hasExtraSteps;

    private final @Nullable BlockHistory history;

    AbstractPool(Settings settings) {
        this.settings = settings;
        this.stock = new Stock(settings);
        this.gate = stock.gate;
        this.seats = stock.seats;
        this.states = stock.slabs.states();
        this.memory = stock.slabs.memory();
        this.admission = new Admission(settings.name(), stock);
        this.leases = new LeaseWatcher(settings.name());
        this.upkeep = new Upkeep(settings, stock, admission, leases);
        this.history = settings.leakDetection() == LeakDetection.FULL ? new BlockHistory(stock.slabs) : null;
        this.hasExtraSteps = history != null || settings.wipeOnFree();
        if (settings.attended()) {
            Housekeeper.add(upkeep);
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
    public final MemorySegment memory() {
        return memory;
    }

    @Override
    public final long relocate(long handle) {
        Slab source = slabOfLive(handle);
        if (source.sizeClass() == Slab.LARGE || admission.isClosed()) {
            return handle;
        }
        return admission.whileNobodySearches(() -> move(handle, source));
    }

    private long move(long handle, Slab source) {
        SizeClass sizeClass = stock.classes[source.sizeClass()].sizeClass();
        long moved = sizeClass.takeDenserThan(source);
        if (moved == NONE) {
            return handle;
        }
        if (!states.retire(handle)) {
            sizeClass.give(moved);
            throw rejected(handle);
        }
        MemorySegment.copy(memory, offset(handle), memory, offset(moved), source.blockSize());
        if (history != null) {
            history.moved(handle, moved);
        }
        afterRetire(handle);
        sizeClass.give(handle);
        states.activate(moved);
        relocations.increment();
        return moved;
    }

    @Override
    public final long trim() {
        return upkeep.trim();
    }

    @Override
    public final void setCacheSize(int slots) {
        stock.setCacheSize(Settings.checkCacheSize(slots));
        admission.roomWasMade(); // an overlapping free may have had its slot evicted, and so not met the ceiling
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
    public final void close() {
        if (!admission.close()) {
            return;
        }
        Housekeeper.remove(upkeep);
        leases.report();
        trimOrWarn();
        PoolStats stats = stats();
        if (stats.liveBlocks() > 0) {
            Log.warn(Messages.closedWithLiveBlocks(this, stats, history));
        }
    }

    @Override
    public final String toString() {
        return (settings.slotSize() > 0 ? "FixedPool[" : "VariablePool[") + name() + "]";
    }

    /** Returns the next handle of a slot from the calling thread's cache, or {@code NONE}. */
    final long take(int sizeClass) {
        if (!gate.isOpen()) {
            return NONE;
        }
        Cache seat = seats.own(sizeClass);
        return seat != null ? seat.take() : stock.classes[sizeClass].take();
    }

    /** Turns a slot that the caller has taken into a live block. */
    final long issue(long handle) {
        states.activate(handle);
        if (history != null) {
            history.allocated(handle);
        }
        return handle;
    }

    /** For when the caches gave nothing: returns a new block, or {@code NONE}. */
    final long tryAllocateAtLimit(long size) {
        long handle = admission.take(size);
        return handle == NONE ? NONE : issue(handle);
    }

    final long allocateAtLimit(long size) {
        return issueOrThrow(admission.take(size), size, 0);
    }

    final long allocateAtLimit(long size, Duration timeout) throws InterruptedException {
        long nanos = TimeUnit.NANOSECONDS.convert(timeout);
        return issueOrThrow(admission.take(size, nanos), size, nanos);
    }

    private long issueOrThrow(long handle, long size, long waitedNanos) {
        if (handle == NONE) {
            throw new PoolExhaustedException(Messages.exhausted(this, size, waitedNanos));
        }
        return issue(handle);
    }

    /** The {@linkplain #hasExtraSteps extra steps} of a free, taken while the caller still holds the slot. */
    final void afterRetire(long handle) {
        if (settings.wipeOnFree()) {
            long size = stock.slabs.slabOf(states.slotOf(handle)).blockSize();
            memory.asSlice(offset(handle), size).fill((byte) 0);
        }
        if (history != null) {
            history.freed(handle);
        }
    }

    /** Puts the slot of a retired handle in a cache, or while the gate is shut where a waiter can reach it. */
    final void give(int sizeClass, long handle) {
        Cache seat = seats.own(sizeClass);
        if (seat == null) {
            stock.classes[sizeClass].give(SlotStates.successor(handle));
        } else if (seat.give(SlotStates.successor(handle))) {
            return; // a shut gate would have lowered the ceiling
        }
        if (!gate.isOpen()) {
            afterFreeAtLimit();
        }
    }

    /** Follows a free that found the gate shut and has put its slot back in the slabs. */
    final void afterFreeAtLimit() {
        if (!admission.isClosed()) {
            admission.roomWasMade();
        } else if (Long.bitCount(stock.takenSlots()) <= 1) {
            trimOrWarn(); // the housekeeper has gone, so do its work each time the blocks that are left have halved
        }
    }

    final Slab slabOfLive(long handle) {
        // Checked last, so that the slab cannot be one that was opened in the same place after a racing free.
        Slab slab = states.isOurs(handle) ? stock.slabs.find(states.slotOf(handle)) : null;
        VarHandle.acquireFence();
        if (slab == null || !states.isLive(handle)) {
            throw rejected(handle);
        }
        return slab;
    }

    final InvalidHandleException rejected(long handle) {
        rejectedHandles.increment();
        return new InvalidHandleException(
                states.isOurs(handle)
                        ? Messages.deadHandle(this, handle, history)
                        : Messages.foreignHandle(this, handle));
    }

    private void trimOrWarn() {
        try {
            trim();
        } catch (IllegalStateException refused) {
            Log.warn(String.valueOf(refused.getMessage()));
        }
    }
}
