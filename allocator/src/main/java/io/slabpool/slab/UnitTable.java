package io.slabpool.slab;

import io.slabpool.os.BackEnd;
import io.slabpool.os.Cells;
import io.slabpool.support.Bits;

/**
 * What a variable pool's hot paths need to know of a slot's slab, without visiting the slab. Each unit has two words, which
 * the processor can read side by side:
 *
 * <ul>
 *   <li>where slot number 0 would start if the slab reached back that far, which is usually negative;
 *   <li>the slot size, with the size class in the low byte.
 * </ul>
 *
 * The answers are true for a slot that the caller holds, and harmless for any other number.
 */
public final class UnitTable {

    private static final int WORDS = 2;
    private static final int CLASS_MASK = 0xFF;

    private final SlotNumbers numbers;
    private final Cells table;

    UnitTable(BackEnd backEnd, SlotNumbers numbers, int units) {
        this.numbers = numbers;
        this.table = Cells.reserve(backEnd, WORDS * Cells.WIDE * Bits.ceilPowerOfTwo(units));
    }

    public int classOf(long slot) {
        return (int) table.getWide(indexOf(numbers.unitOf(slot)) + 1) & CLASS_MASK;
    }

    public long offsetOf(long slot) {
        long index = indexOf(numbers.unitOf(slot));
        return table.getWide(index) + slot * (table.getWide(index + 1) >>> Byte.SIZE);
    }

    /** Under the lock of the slabs. */
    void record(int unit, Slab slab) {
        long size = slab.sizeClass() == Slab.LARGE ? 0 : SizeLadder.sizeOf(slab.sizeClass());
        table.setWide(indexOf(unit), slab.offsetOf(slab.firstSlot) - slab.firstSlot * size);
        table.setWide(indexOf(unit) + 1, size << Byte.SIZE | slab.sizeClass());
    }

    private static long indexOf(int unit) {
        return Integer.toUnsignedLong(unit) * WORDS;
    }
}
