package io.slabpool.slab;

import static java.lang.foreign.ValueLayout.JAVA_CHAR_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.slabpool.os.BackEnd;
import io.slabpool.os.Region;
import io.slabpool.support.Bits;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The side table that decides whether a handle is valid: two bytes per slot, holding the slot's <em>generation</em>. It
 * grows by one on each allocation and each free, so it is odd exactly while the slot holds a block.
 *
 * <pre>
 *  63          48 47                                   0
 * +--------------+--------------------------------------+
 * |  generation  |     slot number XOR the pool's tag   |   a handle
 * +--------------+--------------------------------------+
 * </pre>
 *
 * A slot number has at most 41 bits. The tag is the pool's serial number with its bits reversed, so the handles of
 * another pool decode to slots far beyond the table. A cache holds the handle that its slot will have <em>next</em>,
 * which lets allocation write the table without reading it.
 */
public final class SlotStates {

    /** No handle: a real one has an odd generation. */
    public static final long NONE = 0;

    private static final int GENERATION_SHIFT = 48;
    private static final long LIVE_BIT = 1L << GENERATION_SHIFT;
    private static final long SLOT_AND_LIVE_BITS = (LIVE_BIT << 1) - 1;
    private static final int STATE_BYTES = Character.BYTES;
    private static final int STATE_MASK = 0xFFFF;
    private static final int BIG_ENDIAN = ByteOrder.nativeOrder() == ByteOrder.BIG_ENDIAN ? 1 : 0;
    private static final VarHandle PAIR = JAVA_INT.varHandle();
    private static final AtomicLong POOLS = new AtomicLong();

    final Region region;

    private final MemorySegment table;
    private final long slotCount;

    /** Includes the live bit, so that one comparison rejects a foreign tag, an even generation and a wild slot. */
    private final long tag = LIVE_BIT | Long.reverse(POOLS.incrementAndGet()) >>> (Long.SIZE - GENERATION_SHIFT);

    /** For each page of the table, how far its generations had come when it was last released. Never released itself. */
    private final MemorySegment floors;

    SlotStates(BackEnd backEnd, long slotCount) {
        int pageSize = backEnd.pageSize();
        long tableBytes = Bits.alignUp(slotCount * STATE_BYTES, pageSize);
        this.slotCount = slotCount;
        this.region = new Region(backEnd, tableBytes, pageSize);
        this.table = region.memory();
        this.floors = backEnd.reserve(Bits.alignUp(tableBytes / pageSize * STATE_BYTES, pageSize), pageSize);
    }

    /** Returns the handle that the next block in the same slot will have. */
    public static long successor(long handle) {
        return handle + 2 * LIVE_BIT;
    }

    public long slotOf(long handle) {
        return (handle ^ tag) & SLOT_AND_LIVE_BITS;
    }

    /** Whether the handle could ever have come from this pool. */
    public boolean isOurs(long handle) {
        return slotOf(handle) < slotCount;
    }

    public boolean isLive(long handle) {
        return isOurs(handle) && state(slotOf(handle)) == generationOf(handle);
    }

    /** Makes a handle valid. The caller owns the slot, so a plain write will do. */
    public void activate(long handle) {
        setState(slotOf(handle), generationOf(handle));
    }

    /** Makes a valid handle invalid. Of all the threads that try, one gets true, and with it the slot. */
    public boolean retire(long handle) {
        if (!isOurs(handle)) {
            return false;
        }
        // Segments have no two-byte compare-and-set, so swap the aligned pair and leave the neighbour as it is.
        long slot = slotOf(handle);
        long offset = (slot & ~1L) * STATE_BYTES;
        int shift = (((int) slot & 1) ^ BIG_ENDIAN) * Character.SIZE;
        int live = generationOf(handle);
        int flip = (live ^ ((live + 1) & STATE_MASK)) << shift;
        int pair = (int) PAIR.get(table, offset);
        while (((pair >>> shift) & STATE_MASK) == live) {
            int witness = (int) PAIR.compareAndExchange(table, offset, pair, pair ^ flip);
            if (witness == pair) {
                return true;
            }
            pair = witness;
        }
        return false;
    }

    /** Like {@link #retire} without the atomic instruction, so it cannot referee a race. */
    public boolean retireUnraced(long handle) {
        if (!isLive(handle)) {
            return false;
        }
        setState(slotOf(handle), generationOf(handle) + 1);
        return true;
    }

    /** Returns the next handle of a slot that the caller has just taken from its slab. */
    long nextHandle(long slot) {
        int state = state(slot);
        long generation = (state == 0 ? startOf(slot) : state) + 1L;
        return generation << GENERATION_SHIFT | ((slot ^ tag) & (LIVE_BIT - 1));
    }

    boolean holdsBlock(long slot) {
        return (state(slot) & 1) != 0;
    }

    /** Claims the table's pages for the slots {@code from} up to {@code to}. */
    void use(long from, long to) {
        region.use(from * STATE_BYTES, to * STATE_BYTES);
    }

    /** Gives up the pages of the slots {@code from} up to {@code to} that hold only slots of the wider free range. */
    void vacate(long from, long to, long freeFrom, long freeTo) {
        region.vacate(
                Math.max(Bits.alignDown(from * STATE_BYTES, region.pageSize()), freeFrom * STATE_BYTES),
                Math.min(
                        Bits.alignUp(to * STATE_BYTES, region.pageSize()),
                        freeTo >= slotCount ? region.size() : freeTo * STATE_BYTES));
    }

    void sweep(int age) {
        region.sweep(age, this::raiseFloors);
    }

    /** A release zeroes the table. Lift each page's floor past all its generations, or old handles would revive. */
    private void raiseFloors(long from, long to) {
        int slotsPerPage = region.pageSize() / STATE_BYTES;
        for (long first = from / STATE_BYTES; first < to / STATE_BYTES; first += slotsPerPage) {
            int furthest = 0;
            for (long slot = first; slot < first + slotsPerPage; slot++) {
                if (state(slot) != 0) {
                    furthest = Math.max(furthest, (state(slot) - startOf(slot)) & STATE_MASK);
                    setState(slot, 0); // now, so that table and floor agree even if the release is refused
                }
            }
            floors.setAtIndex(JAVA_CHAR_UNALIGNED, pageOf(first), (char) (floorOf(first) + furthest));
        }
    }

    /** Neighbours start far apart, so that a handle that is off by one is not its neighbour's. Always even. */
    private int startOf(long slot) {
        return floorOf(slot) + (int) slot * 0x9E36;
    }

    private int floorOf(long slot) {
        return floors.getAtIndex(JAVA_CHAR_UNALIGNED, pageOf(slot));
    }

    private long pageOf(long slot) {
        return (slot * STATE_BYTES) >>> Bits.floorLog2(region.pageSize());
    }

    private int state(long slot) {
        return table.get(JAVA_CHAR_UNALIGNED, slot * STATE_BYTES);
    }

    private void setState(long slot, int generation) {
        table.set(JAVA_CHAR_UNALIGNED, slot * STATE_BYTES, (char) generation);
    }

    private static int generationOf(long handle) {
        return (int) (handle >>> GENERATION_SHIFT);
    }
}
