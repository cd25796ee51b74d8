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
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One pool's range, and the slabs that are open in it. Opening a slab costs addresses, and backing it memory.
 * Thread-safe.
 */
public final class Slabs {

    // In place of the unit at which to open a slab.
    private static final int WARM = -1;
    private static final int ANYWHERE = -2;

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
    private volatile long highestMaxSize;

    /** Counts what may let a {@link Slide} do more than the last: a slab has closed, or a block in its way can move. */
    final AtomicLong chancesToSlide = new AtomicLong();

    private Slabs(Geometry geometry, long range) {
        this.geometry = geometry;
        this.unitShift = Bits.floorLog2(geometry.unitSize());
        this.region = new Region(
                geometry.backEnd(),
                range,
                geometry.alignment(),
                geometry.maxSize(),
                geometry.wipeOnFree(),
                (_, _) -> {});
        this.memory = region.memory();
        this.quota = new Quota(geometry.maxSize());
        this.highestMaxSize = geometry.maxSize();
        // Until its max-size is raised, a fixed pool keeps to that many addresses, which makes its capacity exact.
        this.freeSpans =
                new FreeSpans(range, geometry.isFixed() ? geometry.maxSize() : range, unitShift, this::isResident);
        int units = freeSpans.unitsFor(range);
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

    public long maxSize() {
        return quota.limit;
    }

    /** The most that {@link #maxSize} has been. */
    public long highestMaxSize() {
        return highestMaxSize;
    }

    /** Takes a size within the range. Nothing is taken from its owner, so the pool may be {@link #isOverdrawn}. */
    public void setMaxSize(long bytes) {
        lock.lock();
        try {
            if (bytes > highestMaxSize) {
                freeSpans.useWholeRange();
                highestMaxSize = bytes;
            }
            if (region.canRelease()) {
                region.setLimit(bytes);
            }
            quota.limit = bytes;
        } finally {
            lock.unlock();
        }
    }

    /** Whether more slots have their pages than a lowered {@code max-size} allows. */
    public boolean isOverdrawn() {
        return quota.used() > quota.limit;
    }

    /** Whether more is committed than a lowered {@code max-size} allows. */
    public boolean owesPages() {
        return region.isOverdrawn();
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
        for (Slab slab : inOrder(Integer.MAX_VALUE)) {
            for (int index = 0; slab.hasHandles() && index < slab.capacity; index++) {
                if (states.holdsBlock(slab.firstSlot + index)) {
                    visitor.accept(slab, slab.firstSlot + index);
                }
            }
        }
    }

    /** Returns the first so many slabs in address order. Their counts are read in a harmless race. */
    public List<Slab> inOrder(int most) {
        List<Slab> found = new ArrayList<>();
        for (int unit = byUnit.nextIndex(0); unit >= 0 && found.size() < most; unit = byUnit.nextIndex(unit + 1)) {
            Slab slab = byUnit.get(unit);
            if (slab != null && slab.offset == offsetOfUnit(unit)) {
                found.add(slab);
            }
        }
        return found;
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

    /** The region leaves out the part of a page beyond the limit, where a lowered limit may have left slots. */
    public long committedBytes() {
        return Math.max(region.committedBytes(), isOverdrawn() ? quota.used() : 0);
    }

    public long peakBytes() {
        return region.peakBytes();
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
        return open(WARM, bytes, sizeClass, stride, blockSize);
    }

    /** Opens a bare slab of at least {@code bytes}, or returns null. */
    @Nullable
    Slab open(long bytes, int sizeClass, long stride, long blockSize) {
        return open(ANYWHERE, bytes, sizeClass, stride, blockSize);
    }

    /** Returns the first unit from {@code from} up to {@code to} at which that many bytes are free, or -1. */
    int findGap(int from, int to, long bytes) {
        return lock.holding(() -> freeSpans.firstFit(from, to, bytes));
    }

    /** Returns how many bytes, up to {@code most}, are free from that unit on. */
    long freeBytesAt(int gap, long most) {
        return lock.holding(() -> offsetOfUnit(freeSpans.freeUntil(gap, gap + freeSpans.unitsFor(most)) - gap));
    }

    /** Opens a slab at a given unit, if that is still the start of a gap. */
    @Nullable
    Slab open(int unit, long bytes, int sizeClass, long stride, long blockSize) {
        Slab slab;
        lock.lock();
        try {
            Span span = switch (unit) {
                case WARM -> freeSpans.takeWarm(bytes);
                case ANYWHERE -> freeSpans.take(bytes);
                default -> freeSpans.takeIfGap(unit, bytes);
            };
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
        int capacity = sizeClass == Slab.LARGE ? 1 : (int) ((freeSpans.endOf(span) - offset - blockSize) / stride) + 1;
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
        if (slab.readyCount > 0) { // even if no page can go, since that frees quota for other sizes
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
            chancesToSlide.addAndGet(slab.backedBytes() > 0 ? 1 : 0); // or it was only opened to no avail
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

    /** A unit within a page goes by the next page too, since a neighbour may be all that keeps its own. */
    private boolean isResident(long offset) {
        long nextPage = Bits.alignUp(offset, region.pageSize());
        return region.isCommitted(offset) && (nextPage >= region.size() || region.isCommitted(nextPage));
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
