package io.slabpool.slab;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.support.Buckets;
import java.util.BitSet;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The slabs of one slot size, in buckets by how full they are. Slots always leave from the fullest slab that has one,
 * so that sparse slabs drain.
 *
 * <p>Thread-safe. The lock is held for one batch of slots, or for a few slabs.
 */
public final class SizeClass {

    // Bucket 0 holds empty slabs, 1 to 40 the partly taken in steps of 2.5%, and 41 the full.
    static final int EMPTY = 0;
    static final int STEPS = 40;
    static final int FULL = STEPS + 1;

    /** From here up a slab is seven eighths full, and its blocks are not worth moving. */
    private static final int DENSE = 1 + STEPS * 7 / 8;

    final Buckets<Slab> byOccupancy = new Buckets<>(FULL + 1);

    private final Slabs slabs;
    private final SlotStates states;
    private final int index;
    private final long stride;
    private final long blockSize;
    private final long slabBytes;
    private final int spareSlabs;

    /** The first units of the slabs that are {@link Slab#changed}. */
    private final BitSet changedUnits = new BitSet();

    /** The slab whose pages a sweep is vacating. It keeps its place, and slots can come back to it but not leave. */
    private @Nullable Slab withdrawn;

    private final AtomicLong slotCount = new AtomicLong();

    /** Written under the lock; volatile so that statistics need not take it. */
    private volatile long takenSlots;

    /**
     * Creates a class with no slabs yet.
     *
     * @param stride the distance between slots: the block size, aligned
     * @param spareSlabs how many empty slabs stay open until the next sweep
     */
    public SizeClass(Slabs slabs, int index, long stride, long blockSize, long slabBytes, int spareSlabs) {
        this.slabs = slabs;
        this.states = slabs.states();
        this.index = index;
        this.stride = stride;
        this.blockSize = blockSize;
        this.slabBytes = slabBytes;
        this.spareSlabs = spareSlabs;
    }

    public int index() {
        return index;
    }

    public long blockSize() {
        return blockSize;
    }

    public long slotCount() {
        return slotCount.get();
    }

    /** Slots that are live or cached. */
    public long takenSlots() {
        return takenSlots;
    }

    /** Counts the slabs in each tenth of occupancy. */
    public int[] slabsByTenth() {
        int[] tenths = new int[10];
        for (int bucket = EMPTY; bucket <= FULL; bucket++) {
            tenths[Math.clamp((bucket - 1) * 10 / STEPS, 0, 9)] += byOccupancy.size(bucket);
        }
        return tenths;
    }

    /**
     * Takes up to {@code limit} slots and stacks their handles in {@code handles}, so that they pop in the order they
     * were found: fullest slab first, and by ascending address within a slab. Returns how many.
     */
    public int refill(long[] handles, int limit) {
        int count = takeSlots(handles, limit);
        for (int low = 0, high = count - 1; low <= high; low++, high--) {
            long slot = handles[low];
            handles[low] = states.nextHandle(handles[high]);
            handles[high] = states.nextHandle(slot);
        }
        return count;
    }

    /** Takes one slot and returns its next handle, or {@code NONE}. */
    public long take() {
        long[] handle = new long[1];
        return refill(handle, 1) == 0 ? NONE : handle[0];
    }

    /**
     * Takes a slot for a block of {@code source} to move to, or returns {@code NONE} if it is as well off where it is.
     *
     * <p>The target stays the fullest until it is full, and every sparse slab but the target only loses blocks. So one
     * pass over all blocks leaves at most one sparse slab, and blocks never move back.
     */
    public synchronized long takeDenserThan(Slab source) {
        Slab target = fullestWithVacancy();
        if (target == null || target.equals(source) || source.bucket() >= DENSE) {
            return NONE;
        }
        long[] slot = new long[1];
        takenSlots += target.take(slot, 0, 1, slabs.region);
        refile(target);
        return states.nextHandle(slot[0]);
    }

    /** Takes back the slots of {@code count} handles that start at {@code from} in a ring. */
    public synchronized void evict(long[] ring, int from, int count) {
        int mask = ring.length - 1;
        for (int position = from, end = from + count; position != end; ) {
            long slot = states.slotOf(ring[position & mask]);
            Slab slab = slabs.slabOf(slot);
            do { // blocks that die together tend to have been born together
                slab.give(slot);
                slot = states.slotOf(ring[++position & mask]);
            } while (position != end && slab.has(slot));
            settle(slab);
        }
        takenSlots -= count;
    }

    /** Takes back one slot. */
    public synchronized void give(long handle) {
        long slot = states.slotOf(handle);
        Slab slab = slabs.slabOf(slot);
        slab.give(slot);
        settle(slab);
        takenSlots -= 1;
    }

    /** Makes every empty slab a free span, which any size can use. For a class with few spare slabs. */
    public synchronized void closeEmptySlabs() {
        for (Slab empty = byOccupancy.first(EMPTY); empty != null; empty = byOccupancy.first(EMPTY)) {
            unfile(empty);
            close(empty);
        }
    }

    /**
     * Takes the first slab from unit {@code from} on that slots have come back to. Closes it if it is empty, and
     * otherwise starts the ageing of its vacant pages. Returns the unit to go on from, or -1 if there was no such slab.
     *
     * <p>The work is done outside the lock, or thousands of calls in a row would starve the refills. Nobody can have
     * the slab's vacant slots meanwhile, so the caller must keep out whoever would conclude that there are none, and
     * with them {@link #closeEmptySlabs}.
     */
    public int sweepNextSlab(int from) {
        Slab slab;
        BitSet vacant;
        synchronized (this) {
            int unit = changedUnits.nextSetBit(from);
            if (unit < 0) {
                return -1;
            }
            slab = slabs.slabOf((long) unit << slabs.slotBits());
            vacant = BitSet.valueOf(slab.vacancy);
            if (slab.taken == 0) {
                unfile(slab);
            } else {
                withdraw(slab);
            }
        }
        if (vacant.cardinality() == slab.capacity) {
            close(slab);
        } else {
            try {
                slab.vacatePages(vacant, slabs.region);
            } finally {
                endWithdrawal();
            }
        }
        return slab.span.first() + 1;
    }

    /** Gathers from several slabs, since the fullest may have a single vacancy, but starts on an empty one only if it must. */
    private synchronized int takeSlots(long[] slots, int limit) {
        Slab slab = fullestWithVacancy();
        if (slab == null) {
            slab = open();
        }
        int count = 0;
        for (; slab != null && count < limit; slab = fullestPartlyTaken()) {
            count = slab.take(slots, count, limit, slabs.region);
            refile(slab);
        }
        takenSlots += count;
        return count;
    }

    /** Follows the return of slots to a slab. */
    private void settle(Slab slab) {
        if (!slab.changed) {
            slab.changed = true;
            changedUnits.set(slab.span.first());
        }
        refile(slab);
        if (slab.taken == 0 && byOccupancy.size(EMPTY) > spareSlabs && !slab.equals(withdrawn)) {
            unfile(slab);
            close(slab);
        }
    }

    private @Nullable Slab fullestWithVacancy() {
        Slab slab = byOccupancy.firstAtOrBelow(FULL - 1);
        if (slab == null || !slab.equals(withdrawn)) {
            return slab;
        }
        return slab.next() != null ? slab.next() : byOccupancy.firstAtOrBelow(slab.bucket() - 1);
    }

    private @Nullable Slab fullestPartlyTaken() {
        Slab slab = fullestWithVacancy();
        return slab == null || slab.taken == 0 ? null : slab;
    }

    private void refile(Slab slab) {
        int bucket = bucketOf(slab);
        if (bucket != slab.bucket()) {
            byOccupancy.remove(slab);
            byOccupancy.add(slab, bucket);
        }
    }

    static int bucketOf(Slab slab) {
        return slab.taken == 0 ? EMPTY : 1 + slab.takenOutOf(STEPS);
    }

    private void withdraw(Slab slab) {
        changedUnits.clear(slab.span.first());
        slab.changed = false;
        withdrawn = slab;
    }

    private synchronized void endWithdrawal() {
        withdrawn = null;
    }

    private void unfile(Slab slab) {
        changedUnits.clear(slab.span.first());
        byOccupancy.remove(slab);
    }

    private @Nullable Slab open() {
        Slab slab = slabs.open(slabBytes, index, stride, blockSize);
        if (slab == null) {
            slab = slabs.open(blockSize, index, stride, blockSize); // the last of the room is better than none
        }
        if (slab != null) {
            byOccupancy.add(slab, EMPTY);
            slotCount.addAndGet(slab.capacity);
        }
        return slab;
    }

    /** Takes a slab that is empty and unfiled. */
    private void close(Slab slab) {
        slotCount.addAndGet(-slab.capacity);
        slabs.close(slab);
    }
}
