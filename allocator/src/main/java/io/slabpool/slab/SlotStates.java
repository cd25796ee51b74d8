package io.slabpool.slab;

import io.slabpool.os.BackEnd;
import io.slabpool.os.Cells;
import io.slabpool.os.Region;
import io.slabpool.support.Bits;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The side table that decides whether a handle is valid: four bytes per slot, the least that a segment can swap
 * atomically, holding the slot's <em>generation</em>. It grows by one on each allocation and each free, so it is odd
 * exactly while the slot holds a block.
 *
 * <pre>
 *  63          48 47                                   0
 * +--------------+-----------------+--------------------+
 * |  generation  |    pool tag     |    slot number     |   a handle
 * +--------------+-----------------+--------------------+
 * </pre>
 *
 * The slot number has as many bits as the pool needs, at most 40. The tag is the pool's serial number with its bits
 * reversed, so that two pools' tags differ in the bits they both have. A cache holds the handle that its slot will have
 * <em>next</em>, which lets allocation write the table without reading it.
 */
public final class SlotStates {

    /** No handle: a real one has an odd generation. */
    public static final long NONE = 0;

    private static final int GENERATION_SHIFT = 48;
    private static final int LAST_GENERATION = 0xFFFF;
    private static final long LIVE_BIT = 1L << GENERATION_SHIFT;
    private static final long ALL_BUT_HIGH_GENERATION = (LIVE_BIT << 1) - 1;
    private static final AtomicLong POOLS = new AtomicLong();

    final Region region;

    private final Cells table;
    private final long slotCount;
    private final long slotMask;

    /** Includes the live bit, so that one comparison rejects a foreign tag, an even generation and a wild slot. */
    private final long tag;

    /** For each page of the table, how far its generations had come when it was last released. Never released. */
    private final Cells floors;

    /** For each page of the table, how many open slabs have states on it. Guarded by the lock of the slabs. */
    private final Cells users;

    SlotStates(BackEnd backEnd, long slotCount) {
        int pageSize = backEnd.pageSize();
        long tableBytes = Bits.alignUp(slotCount * Cells.BYTES, pageSize);
        long serial = Long.reverse(POOLS.incrementAndGet()) >>> (Long.SIZE - GENERATION_SHIFT);
        this.slotCount = slotCount;
        this.slotMask = Bits.ceilPowerOfTwo(slotCount) - 1;
        this.tag = LIVE_BIT | (serial & ~slotMask);
        this.region = new Region(backEnd, tableBytes, pageSize, tableBytes, true, this::raiseFloors);
        this.table = new Cells(region.memory());
        this.floors = Cells.reserve(backEnd, tableBytes / pageSize);
        this.users = Cells.reserve(backEnd, tableBytes / pageSize);
    }

    /** Returns the handle that the next block in the same slot will have. */
    public static long successor(long handle) {
        return handle + 2 * LIVE_BIT;
    }

    public long slotOf(long handle) {
        return handle & slotMask;
    }

    /** Whether the handle could ever have come from this pool. */
    public boolean isOurs(long handle) {
        return untagged(handle) < slotCount;
    }

    public boolean isLive(long handle) {
        long slot = untagged(handle);
        return slot < slotCount && table.get(slot) == generationOf(handle);
    }

    /** Makes a handle valid. The caller owns the slot, so a plain write will do. */
    public void activate(long handle) {
        table.set(untagged(handle), generationOf(handle));
    }

    /** Makes a valid handle invalid. Of all the threads that try, one gets true, and with it the slot. */
    public boolean retire(long handle) {
        long slot = untagged(handle);
        int generation = generationOf(handle);
        return slot < slotCount && table.compareAndSet(slot, generation, after(generation));
    }

    /** Like {@link #retire} without the atomic instruction, so it cannot referee a race. */
    public boolean retireUnraced(long handle) {
        if (!isLive(handle)) {
            return false;
        }
        table.set(untagged(handle), after(generationOf(handle)));
        return true;
    }

    /** Returns the next handle of a slot that the caller has just taken from its slab. */
    long nextHandle(long slot) {
        int state = table.get(slot);
        long generation = (state == 0 ? startOf(slot) : state) + 1L;
        return generation << GENERATION_SHIFT | tag | slot;
    }

    boolean holdsBlock(long slot) {
        return (table.get(slot) & 1) != 0;
    }

    /** Notes that a slab has opened with the slots {@code from} up to {@code to}. It must then {@link #claim} them. */
    void enter(long from, long to) {
        for (long page = pageOf(from); page <= pageOf(to - 1); page++) {
            users.set(page, users.get(page) + 1);
        }
    }

    void claim(long from, long to) {
        region.claim(from * Cells.BYTES, to * Cells.BYTES);
    }

    /** Notes that the slab has closed, and gives up the pages that no other uses. */
    void leave(long from, long to) {
        for (long page = pageOf(from); page <= pageOf(to - 1); page++) {
            users.set(page, users.get(page) - 1);
            if (users.get(page) == 0) {
                region.vacate(page * region.pageSize(), (page + 1) * region.pageSize());
            }
        }
    }

    /**
     * A release loses the states. Lift each page's floor past all its generations, or old handles would revive. A stale handle may
     * still read the page: it finds zeros whether or not the system has dropped it, and noise would match once in 2^32 times.
     */
    private void raiseFloors(long from, long to) {
        int slotsPerPage = region.pageSize() / Cells.BYTES;
        for (long first = from / Cells.BYTES; first < to / Cells.BYTES; first += slotsPerPage) {
            int furthest = 0;
            for (long slot = first; slot < first + slotsPerPage; slot++) {
                if (table.get(slot) != 0) {
                    furthest = Math.max(furthest, (table.get(slot) - startOf(slot)) & LAST_GENERATION);
                    table.set(slot, 0); // now, so that table and floor agree even if the release is refused
                }
            }
            floors.set(pageOf(first), floorOf(first) + furthest);
        }
    }

    /** Neighbours start far apart, so that a handle that is off by one is not its neighbour's. Always even. */
    private int startOf(long slot) {
        return floorOf(slot) + (int) slot * 0x9E36;
    }

    private int floorOf(long slot) {
        return floors.get(pageOf(slot));
    }

    private long pageOf(long slot) {
        return (slot * Cells.BYTES) >>> Bits.floorLog2(region.pageSize());
    }

    /** Returns the slot of one of our handles, and for any other a number beyond the last slot. */
    private long untagged(long handle) {
        return (handle ^ tag) & ALL_BUT_HIGH_GENERATION;
    }

    /** Skips 0 when it wraps round: that state means that the page is new, and would send the slot back to its start. */
    private static int after(int liveGeneration) {
        return liveGeneration == LAST_GENERATION ? 2 : liveGeneration + 1;
    }

    private static int generationOf(long handle) {
        return (int) (handle >>> GENERATION_SHIFT);
    }
}
