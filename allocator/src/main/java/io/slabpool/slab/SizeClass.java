package io.slabpool.slab;

import static io.slabpool.slab.SlotStates.NONE;
import static java.util.Objects.requireNonNull;

import io.slabpool.os.PollingLock;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * The slabs of one slot size. Slots always leave from the fullest slab that has one, so that sparse slabs drain. Movable
 * blocks have a list of their own, since one block that cannot move would keep its slab from emptying.
 *
 * <p>Thread-safe. The lock is held for one batch of slots, or for a few slabs. Statistics read the counts without it.
 */
public final class SizeClass {

    /** From here up a slab is seven eighths full, and its blocks are not worth relocating. */
    private static final int DENSE = 1 + SlabList.STEPS * 7 / 8;

    final PollingLock lock = new PollingLock();
    final SlabList stationary = new SlabList(false);
    final SlabList movable = new SlabList(true);
    final BlockOwner owner;

    /** Counts the frees and unpins on the movable list, after each of which more may be able to move. */
    long loosenings;

    /** That count, when the last {@link Compactor} to finish had begun. */
    long compactedAt;

    private final SizeClasses classes;
    private final Slabs slabs;
    private final SlotStates states;
    private final int index;
    private final long stride;
    private final long blockSize;
    private final int spareSlabs;

    /** The first units of the slabs that are {@link Slab#changed}. */
    private final BitSet changedUnits = new BitSet(0);

    // Blocks that came and went through no cache.
    private long directAllocations;
    private long movableAllocations;
    private long directBlocks;

    /** Falls only once a slab is wholly closed, so whoever reads 0 has nothing to wait for. */
    private volatile int openSlabs;

    /**
     * Creates a class with no slabs yet.
     *
     * @param stride the distance between slots: the block size, aligned
     * @param spareSlabs how many empty slabs stay open until the next sweep
     * @param owner moves the blocks on the movable list
     */
    SizeClass(SizeClasses classes, int index, long stride, long blockSize, int spareSlabs, BlockOwner owner) {
        this.owner = owner;
        this.classes = classes;
        this.slabs = classes.slabs();
        this.states = slabs.states();
        this.index = index;
        this.stride = stride;
        this.blockSize = blockSize;
        this.spareSlabs = spareSlabs;
    }

    public int index() {
        return index;
    }

    /** If not, its blocks are {@link EntryBlocks}. */
    public boolean hasHandles() {
        return Slab.hasHandles(index);
    }

    public long blockSize() {
        return blockSize;
    }

    public long slotCount() {
        return stationary.slots + movable.slots;
    }

    /** Slots that are live or cached. */
    public long takenSlots() {
        return stationary.takenSlots + movable.takenSlots;
    }

    /** How often {@link #take} has served a block that is not movable. */
    public long directAllocations() {
        return directAllocations;
    }

    public long movableAllocations() {
        return movableAllocations;
    }

    /** Calls of {@link #take} that succeeded, less calls of {@link #give}. */
    public long directBlocks() {
        return directBlocks;
    }

    /** Counts the slabs in each tenth of occupancy. */
    public int[] slabsByTenth() {
        int[] tenths = new int[10];
        for (int bucket = SlabList.EMPTY; bucket <= SlabList.FULL && openSlabs > 0; bucket++) {
            tenths[Math.clamp((bucket - 1) * 10 / SlabList.STEPS, 0, 9)] +=
                    stationary.slabsIn(bucket) + movable.slabsIn(bucket);
        }
        return tenths;
    }

    /** Whether a refill of that many slots keeps to {@link Lines} that no other cache has begun. */
    private boolean keepsCachesApart(int batch) {
        return Lines.areWorthKeeping(blockSize, batch);
    }

    /**
     * Takes up to {@code limit} slots and stacks their handles in {@code handles}, so that they pop in the order they
     * were found: fullest slab first, and by ascending address within a slab. Returns how many.
     *
     * @param previous the last handle that the same cache was given
     * @param shared whether the class has other caches, whose {@link Lines} this one should keep out of
     */
    public int refill(long[] handles, int limit, long previous, boolean shared) {
        boolean apart = shared && keepsCachesApart(limit);
        int count = 0;
        lock.lock();
        try {
            // Gather from several slabs, since the fullest may have a single vacancy, but start on one empty slab at
            // most.
            for (Slab slab = findOrOpen(stationary, limit); slab != null; ) {
                int before = count;
                count = apart
                        ? takeApart(
                                slab, handles, count, limit, count > 0 ? handles[count - 1] : states.slotOf(previous))
                        : slab.take(handles, count, limit);
                stationary.refile(slab, count - before);
                slab = count < limit ? find(stationary, limit - count, 1) : null;
            }
        } catch (OutOfMemoryError e) {
            if (count == 0) { // or else a short batch will do
                throw e;
            }
        } finally {
            lock.unlock();
        }
        for (int low = 0, high = count - 1; low <= high; low++, high--) {
            long slot = handles[low];
            handles[low] = states.nextHandle(handles[high]);
            handles[high] = states.nextHandle(slot);
        }
        return count;
    }

    /** Takes back the slots of {@code count} handles that start at {@code from}. */
    public void evict(long[] handles, int from, int count) {
        lock.lock();
        try {
            for (int position = from, end = from + count; position < end; ) {
                int first = position;
                Slab slab = slabs.slabOf(states.slotOf(handles[position]));
                do { // blocks that die together tend to have been born together
                    slab.give(states.slotOf(handles[position++]));
                } while (position < end && slab.has(states.slotOf(handles[position])));
                loosen(slab);
                settle(slab, position - first);
            }
        } finally {
            lock.unlock();
        }
    }

    /**
     * Takes one slot for a new block, and returns its next handle or {@code NONE}.
     *
     * @param mix whether it may come from the other kind's list if there is no other room
     */
    public long take(boolean forMovable, boolean mix) {
        lock.lock();
        try {
            Slab slab = findOrOpen(forMovable ? movable : stationary, 1);
            if (slab == null && mix) {
                slab = find(forMovable ? stationary : movable, 1, 0);
                if (slab != null && forMovable) { // so that the block can move once its neighbours have gone
                    movable.prepare(slab);
                    stationary.remove(slab);
                    movable.add(slab);
                }
            }
            if (slab == null) {
                return NONE;
            }
            directBlocks++;
            if (forMovable) {
                movableAllocations++;
            } else {
                directAllocations++;
            }
            return states.nextHandle(takeFrom(slab));
        } finally {
            lock.unlock();
        }
    }

    /** The same in a class without handles. Returns the block's offset, or {@code NO_BLOCK}. */
    long takeByOffset() {
        lock.lock();
        try {
            Slab slab = findOrOpen(movable, 1);
            if (slab == null) {
                return EntryBlocks.NO_BLOCK;
            }
            directBlocks++;
            movableAllocations++;
            return slab.offsetOf(takeFrom(slab));
        } finally {
            lock.unlock();
        }
    }

    void giveByOffset(Slab slab, long offset) {
        putBack(slab, slab.slotAt(offset), 1);
    }

    /** Takes back the slot of a block that has been freed. */
    public void give(long handle) {
        putBack(handle, 1);
    }

    /**
     * Takes a slot for a block of {@code source} to move to, or returns {@code NONE} if it is as well off where it is.
     *
     * <p>The target stays the fullest until it is full, and every sparse slab but the target only loses blocks. So one
     * pass over all blocks leaves at most one sparse slab, and blocks never move back.
     */
    public long takeDenserThan(Slab source) {
        lock.lock();
        try {
            Slab target = stationary.fullest();
            boolean stays = target == null
                    || target.equals(source)
                    || source.bucket() >= DENSE
                    || target.bucket() < source.bucket();
            return stays || !makeReady(requireNonNull(target), 1) ? NONE : states.nextHandle(takeFrom(target));
        } finally {
            lock.unlock();
        }
    }

    /** Takes back the slot that a relocation has left over. */
    public void giveRelocated(long handle) {
        putBack(handle, 0);
    }

    /** Notes that a block which a {@link Compactor} had to leave can move now. */
    public void unpinned() {
        lock.lock();
        try {
            loosenings++;
            slabs.noteChange();
        } finally {
            lock.unlock();
        }
    }

    /**
     * Takes the first slab from unit {@code from} on that slots have come back to. Closes it if it is empty, and
     * otherwise starts the ageing of its vacant pages. Returns the unit to go on from, or -1 if there was no such slab.
     */
    int sweepNextSlab(int from) {
        if (openSlabs == 0) {
            return -1;
        }
        lock.lockAfterOthers();
        try {
            int unit = changedUnits.nextSetBit(from);
            if (unit < 0) {
                return -1;
            }
            Slab slab = slabs.slabAt(unit);
            if (slab.taken == 0) {
                close(slab);
            } else {
                slabs.strip(slab);
                listOf(slab).refile(slab, 0);
                changedUnits.clear(unit);
                slab.changed = false;
            }
            return unit + 1;
        } finally {
            lock.unlock();
        }
    }

    /** Makes every empty slab a free span, which any size can use, unless someone else is at work here. */
    void tryCloseEmptySlabs() {
        if (stationary.slabsIn(SlabList.EMPTY) + movable.slabsIn(SlabList.EMPTY) > 0 && lock.tryLock()) {
            try {
                closeEmptySlabs();
            } finally {
                lock.unlock();
            }
        }
    }

    // The rest is for the holder of the lock.

    /** Makes sure that a slab with a vacancy has a ready slot, if the limit allows. */
    boolean makeReady(Slab slab, int wanted) {
        if (slab.readyCount == 0 && (slabs.back(slab, wanted) || (wanted > 1 && slabs.back(slab, 1)))) {
            listOf(slab).refile(slab, 0);
        }
        return slab.readyCount > 0;
    }

    /** Takes a slab's lowest ready slot, and returns its number. */
    long takeFrom(Slab slab) {
        long slot = slab.take();
        listOf(slab).refile(slab, 1);
        return slot;
    }

    /** Follows the return of {@code count} slots to a slab. */
    void settle(Slab slab, int count) {
        SlabList list = listOf(slab);
        list.refile(slab, -count);
        if (slab.taken == 0 && list.slabsIn(SlabList.EMPTY) > spareSlabs) {
            close(slab);
        } else if (!slab.changed) {
            changedUnits.set(slab.span.first());
            slab.changed = true;
            slabs.noteChange();
        }
    }

    private int takeApart(Slab slab, long[] slots, int count, int limit, long previousSlot) {
        int start = Lines.start(slab, previousSlot);
        if (start < 0 && slab.taken + slab.readyCount < slab.capacity && slabs.back(slab, Lines.SLOTS)) {
            start = Lines.start(slab, previousSlot);
        }
        return start < 0
                ? slab.take(slots, count, limit)
                : slab.takeRun(slots, count, start, Math.min(Lines.end(slab, start), start + limit - count));
    }

    private void loosen(Slab slab) {
        if (listOf(slab).forMovables) {
            loosenings++;
        }
    }

    private void putBack(long handle, int blocks) {
        long slot = states.slotOf(handle);
        putBack(slabs.slabOf(slot), slot, blocks);
    }

    private void putBack(Slab slab, long slot, int blocks) {
        lock.lock();
        try {
            directBlocks -= blocks;
            loosen(slab);
            slab.give(slot);
            settle(slab, 1);
        } finally {
            lock.unlock();
        }
    }

    /** Returns the fullest slab that has or can be given a ready slot, if at least {@code leastTaken} are taken. */
    private @Nullable Slab find(SlabList list, int wanted, int leastTaken) {
        Slab slab = list.fullest();
        if (slab != null && slab.taken >= leastTaken && !makeReady(slab, wanted)) {
            slab = list.fullestReady();
        }
        return slab != null && slab.taken >= leastTaken ? slab : null;
    }

    private @Nullable Slab findOrOpen(SlabList list, int wanted) {
        Slab slab = find(list, wanted, 0);
        return slab != null ? slab : open(list, wanted);
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // under the lock
    private @Nullable Slab open(SlabList list, int wanted) {
        long slabBytes = hasHandles()
                ? classes.geometry().slabBytesFor(blockSize, list.slots + wanted)
                : classes.geometry().entrySlabBytesFor(blockSize, list.slots + wanted, slabs.region.size());
        Slab slab = slabs.mayFit(blockSize) ? slabs.openWarm(slabBytes, index, stride, blockSize) : null;
        if (slab == null) {
            closeEmptySlabs();
            classes.closeSpares();
            if (!slabs.mayFit(blockSize)) {
                return null;
            }
            slab = slabs.open(slabBytes, index, stride, blockSize);
        }
        if (slab == null) {
            slab = slabs.open(blockSize, index, stride, blockSize); // the last of the room is better than none
        }
        if (slab == null) {
            return null;
        }
        try {
            changedUnits.set(slab.span.first()); // so that no free has to make the set grow
            changedUnits.clear(slab.span.first());
            list.prepare(slab);
        } catch (OutOfMemoryError e) {
            slabs.close(slab);
            throw e;
        }
        openSlabs++;
        list.add(slab);
        try {
            return makeReady(slab, wanted) ? slab : null;
        } finally {
            if (slab.readyCount == 0) {
                close(slab);
            }
        }
    }

    private void closeEmptySlabs() {
        closeEmptySlabs(stationary);
        closeEmptySlabs(movable);
    }

    private void closeEmptySlabs(SlabList list) {
        for (Slab empty = list.anyEmpty(); empty != null; empty = list.anyEmpty()) {
            close(empty);
        }
    }

    @SuppressWarnings("NonAtomicVolatileUpdate")
    private void close(Slab slab) {
        changedUnits.clear(slab.span.first());
        listOf(slab).remove(slab);
        slabs.close(slab);
        openSlabs--;
    }

    private static SlabList listOf(Slab slab) {
        return requireNonNull(slab.list);
    }
}
