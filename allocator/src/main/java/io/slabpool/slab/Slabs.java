package io.slabpool.slab;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.slabpool.os.BackEnd;
import io.slabpool.os.PollingLock;
import io.slabpool.os.RefusedException;
import io.slabpool.os.Region;
import io.slabpool.span.FreeSpans;
import io.slabpool.span.Span;
import io.slabpool.support.Bits;
import io.slabpool.support.SparseArray;
import java.lang.foreign.MemorySegment;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One pool's range, and the slabs that are open in it. Opening a slab costs addresses, and backing it memory.
 * Thread-safe.
 */
public final class Slabs {

    private static final byte[] ZEROS = new byte[4096];

    final Region region;
    final Quota quota;
    final FreeSpans freeSpans;
    final int unitShift;

    /** Each open slab, under the units that its slots' numbers name, or if it has no handles, that its slots start in. */
    final SparseArray<Slab> byUnit;

    /** Guards the free spans, and the writing of the tables by unit. */
    private final PollingLock lock = new PollingLock();

    private final Geometry geometry;
    private final MemorySegment memory;
    private final SlotNumbers numbers;
    private final UnitTable unitTable;
    private final SlotStates states;
    private volatile boolean changed;

    private Slabs(Geometry geometry, long range) {
        this.geometry = geometry;
        this.unitShift = Bits.floorLog2(geometry.unitSize());
        this.region = new Region(geometry.backEnd(), range, geometry.alignment(), geometry.maxSize(), (_, _) -> {});
        this.memory = region.memory();
        this.quota = new Quota(geometry.maxSize());
        this.freeSpans = new FreeSpans(range, unitShift, region::isCommitted);
        int units = freeSpans.unitCount();
        this.byUnit = new SparseArray<>((int) Bits.ceilPowerOfTwo(units));
        BackEnd forTables = geometry.backEnd().withOrdinaryPages();
        boolean tiered = !geometry.isFixed() && forTables.canSpare(range);
        this.numbers = new SlotNumbers(units, Math.ceilDiv(geometry.unitSize(), geometry.smallestStride()), tiered);
        this.unitTable = new UnitTable(forTables, numbers, units);
        this.states = new SlotStates(forTables, numbers.end());
    }

    /** Reserves the largest of the geometry's ranges that the operating system grants. */
    static Slabs reserve(Geometry geometry) {
        long[] ranges = geometry.ranges();
        for (int attempt = 0; ; attempt++) {
            try {
                return new Slabs(geometry, ranges[attempt]);
            } catch (RefusedException e) {
                if (attempt == ranges.length - 1) {
                    throw e;
                }
            }
        }
    }

    public MemorySegment memory() {
        return memory;
    }

    public SlotStates states() {
        return states;
    }

    public SlotNumbers numbers() {
        return numbers;
    }

    public UnitTable unitTable() {
        return unitTable;
    }

    /** Returns the slab of a slot that the caller holds. That keeps the slab open, and makes it visible. */
    public Slab slabOf(long slot) {
        return slabAt(numbers.unitOf(slot));
    }

    /** Like {@link #slabOf} for a slot that another thread may be freeing. */
    public @Nullable Slab find(long slot) {
        return byUnit.get(numbers.unitOf(slot));
    }

    /** Like {@link #slabOf} for one of the {@link EntryBlocks}. */
    Slab slabHolding(long offset) {
        return slabAt((int) (offset >>> unitShift));
    }

    /** Zeroes bytes that a block has left, if the pool is set to. */
    public void wipe(long offset, long bytes) {
        for (long done = 0;
                geometry.wipeOnFree() && done < bytes;
                done += ZEROS.length) { // a slice would need the heap
            MemorySegment.copy(ZEROS, 0, memory, JAVA_BYTE, offset + done, (int) Math.min(bytes - done, ZEROS.length));
        }
    }

    /** Visits the slot of each live block. Blocks that come or go meanwhile may be missed. */
    public void forEachLiveSlot(ObjLongConsumer<Slab> visitor) {
        for (int unit = byUnit.nextIndex(0); unit >= 0; unit = byUnit.nextIndex(unit + 1)) {
            Slab slab = byUnit.get(unit);
            if (slab == null || slab.offset != offsetOfUnit(unit) || !slab.hasHandles()) {
                continue;
            }
            for (int index = 0; index < slab.capacity; index++) {
                if (states.holdsBlock(slab.firstSlot + index)) {
                    visitor.accept(slab, slab.firstSlot + index);
                }
            }
        }
    }

    /** Whether the next sweep has anything to do, or any page is on its way back. */
    public boolean needsSweep() {
        return changed || region.hasVacantPages() || states.region.hasVacantPages();
    }

    // As in Region, for the slabs' pages and the state table's together.

    public void age(int dueAge) {
        region.age(dueAge);
        states.region.age(dueAge);
    }

    public int releasesDue() {
        return region.releasesDue() + states.region.releasesDue();
    }

    public void releaseNext() {
        (region.releasesDue() > 0 ? region : states.region).releaseNext();
    }

    public long committedBytes() {
        return region.committedBytes();
    }

    /** The bytes in live, cached and ready slots: a measure of use that costs nothing to read. */
    public long backedBytes() {
        return quota.used();
    }

    public long releasedBytes() {
        return region.releasedBytes();
    }

    public long slabsReleased() {
        return region.releasedMarks() * Math.max(region.pageSize() / geometry.slabSize(), 1);
    }

    public long sideTableBytes() {
        return states.region.committedBytes();
    }

    /** Whether the limit leaves room for a new block of this size. Slabs smaller than a page may always find some. */
    public boolean mayFit(long bytes) {
        return region.hasRoomFor(unitsPerPage() > 1 ? Math.max(bytes - 2L * region.pageSize(), 0) : bytes);
    }

    /** Where slabs share pages, a warm span may start within a page that a larger cold one would have used whole. */
    public void mergeAcrossSharedPages() {
        if (unitsPerPage() > 1) {
            lock.lock();
            try {
                freeSpans.coolAll();
            } finally {
                lock.unlock();
            }
        }
    }

    void noteChange() {
        if (!changed) {
            changed = true;
        }
    }

    void forgetChanges() {
        changed = false;
    }

    Slab slabAt(int unit) {
        Slab slab = byUnit.get(unit);
        if (slab == null) {
            throw new IllegalArgumentException("No block lives in unit " + unit);
        }
        return slab;
    }

    /** Opens a bare slab of at least {@code bytes} on pages that are resident, or returns null. */
    @Nullable
    Slab openWarm(long bytes, int sizeClass, long stride, long blockSize) {
        return open(bytes, sizeClass, stride, blockSize, true);
    }

    /** Opens a bare slab of at least {@code bytes}, or returns null. */
    @Nullable
    Slab open(long bytes, int sizeClass, long stride, long blockSize) {
        return open(bytes, sizeClass, stride, blockSize, false);
    }

    private @Nullable Slab open(long bytes, int sizeClass, long stride, long blockSize, boolean onlyWarm) {
        Slab slab;
        lock.lock();
        try {
            Span span = onlyWarm ? freeSpans.takeWarm(bytes) : freeSpans.take(bytes);
            if (span == null) {
                return null;
            }
            slab = cut(span, sizeClass, stride, blockSize);
            enter(slab);
        } finally {
            lock.unlock();
        }
        try {
            if (slab.hasHandles()) {
                states.claim(slab.firstSlot, slab.firstSlot + slab.capacity);
            }
            return slab;
        } catch (OutOfMemoryError e) {
            close(slab);
            throw e;
        }
    }

    /** Gets all that a slab needs of the heap, or else frees its span. */
    private Slab cut(Span span, int sizeClass, long stride, long blockSize) {
        long offset = offsetOfUnit(span.first());
        int capacity = sizeClass == Slab.LARGE ? 1 : (int) ((endOf(span) - offset - blockSize) / stride) + 1;
        long firstSlot = Slab.hasHandles(sizeClass) ? numbers.firstSlotOf(span, capacity) : 0;
        try {
            Slab slab = new Slab(span, offset, firstSlot, capacity, sizeClass, stride, blockSize);
            for (int unit = span.first(); unit <= lastUnitOf(slab); unit++) {
                byUnit.reserve(unit);
            }
            return slab;
        } catch (OutOfMemoryError e) {
            free(span);
            throw e;
        }
    }

    private void enter(Slab slab) {
        for (int unit = slab.span.first(); unit <= lastUnitOf(slab); unit++) {
            byUnit.set(unit, slab);
            if (slab.hasHandles()) {
                unitTable.record(unit, slab);
            }
        }
        if (slab.hasHandles()) {
            states.enter(slab.firstSlot, slab.firstSlot + slab.capacity);
        }
    }

    boolean back(Slab slab, int wanted) {
        return slab.back(wanted, region, quota);
    }

    void strip(Slab slab) {
        if (region.canRelease() && slab.readyCount > 0) {
            slab.strip(endOf(slab.span), region, quota);
        }
    }

    /** Makes a large block's span at least {@code bytes} long, if what follows it is free. */
    boolean extend(Slab slab, long bytes) {
        long missing = slab.offset + bytes - endOf(slab.span);
        if (missing <= 0) {
            return true;
        }
        lock.lock();
        try {
            return freeSpans.extend(slab.span, missing);
        } finally {
            lock.unlock();
        }
    }

    /** Frees the units of a large block's span that lie beyond its first {@code bytes}. */
    void cutOff(Slab slab, long bytes) {
        int end = slab.span.first() + freeSpans.unitsFor(bytes);
        if (end < slab.span.end()) {
            lock.lock();
            try {
                free(freeSpans.split(slab.span, end));
            } finally {
                lock.unlock();
            }
        }
    }

    /** Turns an empty slab back into a free span. */
    void close(Slab slab) {
        lock.lock();
        try {
            quota.give(slab.backedBytes());
            for (int unit = slab.span.first(); unit <= lastUnitOf(slab); unit++) {
                byUnit.set(unit, null);
            }
            if (slab.hasHandles()) {
                states.leave(slab.firstSlot, slab.firstSlot + slab.capacity);
            }
            free(slab.span);
        } finally {
            lock.unlock();
        }
    }

    long endOf(Span span) {
        return Math.min(offsetOfUnit(span.end()), region.size());
    }

    /** Vacates under the lock, since afterwards the pages may already hold someone's block. */
    private void free(Span span) {
        // A page that several slabs share goes with the last of them.
        int first = freeSpans.freeSince(span.first(), (int) Bits.alignDown(span.first(), unitsPerPage()));
        int end = freeSpans.freeUntil(span.end(), (int) Bits.alignUp(span.end(), unitsPerPage()));
        region.vacate(offsetOfUnit(first), offsetOfUnit(end), geometry.slabSize());
        freeSpans.give(span, region.canRelease() && region.isCommitted(offsetOfUnit(span.first())));
    }

    private int lastUnitOf(Slab slab) {
        return slab.hasHandles()
                ? numbers.unitOf(slab.firstSlot + slab.capacity - 1)
                : (int) (slab.startOf(slab.capacity - 1) >>> unitShift);
    }

    private int unitsPerPage() {
        return Math.max(region.pageSize() >>> Math.min(unitShift, Integer.SIZE - 1), 1);
    }

    private long offsetOfUnit(int unit) {
        return (long) unit << unitShift;
    }
}
