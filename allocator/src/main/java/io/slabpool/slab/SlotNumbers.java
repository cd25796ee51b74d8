package io.slabpool.slab;

import io.slabpool.span.Span;
import io.slabpool.support.Bits;

/**
 * How slots are numbered. A number is the slot's place in the state table, and shifts turn it into the slot's place in
 * the range.
 *
 * <pre>
 * | 1 1 .. 1 | 0 |  unit  |  index  |
 * </pre>
 *
 * A slab's slots have consecutive numbers, from index 0 of its first unit on. The count of leading ones is the
 * <em>tier</em>, and each takes a bit from the index. A slab uses the last tier in which its units have enough numbers.
 * So slabs with few slots have their states close together, and share the table's pages.
 */
public final class SlotNumbers {

    private final int unitCount;
    private final int unitMask;
    private final int indexBits;
    private final int lastTier;
    private final int unusedBits;

    /** With {@code tiered} false, all slabs use tier 0, and the table is half as large. */
    SlotNumbers(int unitCount, long mostSlotsPerUnit, boolean tiered) {
        this.unitCount = unitCount;
        this.unitMask = (int) Bits.ceilPowerOfTwo(unitCount) - 1;
        this.indexBits = Bits.ceilLog2(mostSlotsPerUnit);
        this.lastTier = tiered ? indexBits : 0;
        this.unusedBits = Long.SIZE - 1 - Bits.ceilLog2(unitCount) - indexBits;
    }

    /** The bits of the index in tier 0. */
    public int indexBits() {
        return indexBits;
    }

    /** Returns a number below the next power of two of the unit count, whatever the slot. */
    int unitOf(long slot) {
        return (int) (slot >>> indexBitsOf(slot)) & unitMask;
    }

    long firstSlotOf(Span span, int capacity) {
        int bits = Bits.ceilLog2(Math.ceilDiv(capacity, span.units()));
        return numberOf(Math.min(indexBits - bits, lastTier), span.first());
    }

    /** Returns the number after the last. */
    long end() {
        return numberOf(lastTier, unitCount);
    }

    private long numberOf(int tier, int unit) {
        return (~(-1L >>> tier) >>> unusedBits) + ((long) unit << (indexBits - tier));
    }

    private int indexBitsOf(long slot) {
        return indexBits - Long.numberOfLeadingZeros(~slot << unusedBits);
    }
}
