package io.slabpool.slab;

import io.slabpool.os.BackEnd;
import io.slabpool.os.Cells;
import io.slabpool.os.Region;
import io.slabpool.span.FreeSpans;
import io.slabpool.span.Span;
import io.slabpool.support.Bits;
import io.slabpool.support.SparseArray;
import java.lang.foreign.MemorySegment;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One pool's range, and the slabs that are open in it.
 *
 * <p>A slot's number is {@code unit << slotBits | index}, where the unit is the first of its slab. So a shift finds the
 * slab, and the number is the slot's place in the state table.
 *
 * <p>Thread-safe. Locks are taken downwards only: a cache, a size class, the free spans, a page group.
 */
public final class Slabs {

    final Region region;
    final FreeSpans freeSpans;
    final int unitShift;

    /** Each open slab, under its first unit. Written under the lock of the free spans. */
    final SparseArray<Slab> byUnit;

    /** The size class of each slab in {@link #byUnit} again, three loads closer for the hot paths. */
    private final Cells classByUnit;

    private final SlotStates states;
    private final int slotBits;

    public Slabs(BackEnd backEnd, long size, long unitSize, long alignment, long smallestStride) {
        this.unitShift = Bits.floorLog2(unitSize);
        this.slotBits = Bits.ceilLog2(Math.ceilDiv(unitSize, smallestStride));
        this.region = new Region(backEnd, size, alignment);
        this.freeSpans = new FreeSpans(size, unitShift);
        this.byUnit = new SparseArray<>(freeSpans.unitCount());
        this.classByUnit = Cells.reserve(backEnd, Bits.ceilPowerOfTwo(freeSpans.unitCount()));
        this.states = new SlotStates(backEnd, (long) freeSpans.unitCount() << slotBits);
    }

    public MemorySegment memory() {
        return region.memory();
    }

    public SlotStates states() {
        return states;
    }

    public int slotBits() {
        return slotBits;
    }

    /** Returns the slab of a slot that the caller holds. That keeps the slab open, and makes it visible. */
    public Slab slabOf(long slot) {
        Slab slab = find(slot);
        if (slab == null) {
            throw new IllegalArgumentException("No block lives in slot " + slot);
        }
        return slab;
    }

    /** Like {@link #slabOf} for a slot that another thread may be freeing. */
    public @Nullable Slab find(long slot) {
        return byUnit.get((int) (slot >>> slotBits));
    }

    /** Returns the size class of a slot that the caller holds. Safe for any {@link SlotStates#slotOf slot number}. */
    public int classOf(long slot) {
        return classByUnit.get(slot >>> slotBits);
    }

    /** Returns where a slot starts, given the distance between the slots of its slab. */
    public long offsetOf(long slot, long stride) {
        long unit = slot >>> slotBits;
        return (unit << unitShift) + (slot - (unit << slotBits)) * stride;
    }

    /** Visits the slot of each live block. Blocks that come or go meanwhile may be missed. */
    public void forEachLiveSlot(ObjLongConsumer<Slab> visitor) {
        for (int unit = 0; unit < freeSpans.unitCount(); unit++) {
            Slab slab = byUnit.get(unit);
            for (int index = 0; slab != null && index < slab.capacity; index++) {
                if (states.holdsBlock(slab.firstSlot + index)) {
                    visitor.accept(slab, slab.firstSlot + index);
                }
            }
        }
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
        if (region.releasesDue() > 0) {
            region.releaseNext((_, _) -> {});
        } else {
            states.releaseNext();
        }
    }

    public boolean hasVacantPages() {
        return region.hasVacantPages() || states.region.hasVacantPages();
    }

    public long committedBytes() {
        return region.committedBytes();
    }

    public long releasedBytes() {
        return region.releasedBytes();
    }

    public long slabsReleased() {
        return region.releasedMarks();
    }

    public long sideTableBytes() {
        return states.region.committedBytes();
    }

    /** Opens a slab of one slot, which takes up its whole span of at least {@code bytes}; or returns null. */
    @Nullable
    Slab openLarge(long bytes) {
        return open(bytes, Slab.LARGE, Long.MAX_VALUE, Long.MAX_VALUE);
    }

    /** Opens a slab of at least {@code bytes}, or returns null. */
    @Nullable
    Slab open(long bytes, int sizeClass, long stride, long blockSize) {
        Slab slab;
        synchronized (freeSpans) {
            Span span = freeSpans.take(bytes);
            if (span == null) {
                return null;
            }
            long offset = (long) span.first() << unitShift;
            long length = Math.min((long) span.end() << unitShift, region.size()) - offset;
            slab = new Slab(
                    span, offset, length, firstSlotOf(span.first()), sizeClass, stride, Math.min(blockSize, length));
            byUnit.set(span.first(), slab);
            classByUnit.set(span.first(), sizeClass);
        }
        states.claim(slab.firstSlot, slab.firstSlot + slab.capacity);
        return slab;
    }

    /** Turns an empty slab back into a free span. */
    void close(Slab slab) {
        // First, while the pages are still ours: afterwards they may already hold someone's block.
        long end = slab.offset + slab.bytes;
        region.vacate(slab.offset, end);
        for (long unit = slab.offset; unit < end; unit += 1L << unitShift) {
            region.mark(unit, unit + (1L << unitShift));
        }
        synchronized (freeSpans) {
            byUnit.set(slab.span.first(), null);
            Span free = freeSpans.give(slab.span);
            states.vacate(
                    slab.firstSlot, firstSlotOf(slab.span.end()), firstSlotOf(free.first()), firstSlotOf(free.end()));
        }
    }

    private long firstSlotOf(int unit) {
        return (long) unit << slotBits;
    }
}
