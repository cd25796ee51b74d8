package io.slabpool.slab;

import static io.slabpool.slab.SlotStates.NONE;
import static java.util.Objects.requireNonNull;

import io.slabpool.os.PollingLock;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Some slabs of one size class. Slots always leave from the fullest slab that has one, so that sparse slabs drain. Movable
 * blocks have a list of their own, since one block that cannot move would keep its slab from emptying.
 *
 * <p>Thread-safe. The lock is held for one batch of slots, or for a few slabs. Whoever may have claimed pages here must
 * then call {@link io.slabpool.os.Region#releaseExcess}.
 */
final class Shard {
    /** From here up a slab is seven eighths full, and its blocks are not worth relocating. */
    private static final int DENSE = 1 + SlabList.STEPS * 7 / 8;

    /** Bounds the time for which the lock is held. Only a fixed pool keeps more empty slabs, and it needs just one. */
    private static final int MOST_CLOSED_AT_ONCE = 16;

    final PollingLock lock = new PollingLock();
    final SlabList stationary = new SlabList(false);
    final SlabList movable = new SlabList(true);
    final SizeClass sizeClass;
    final RemoteFrees remoteFrees = new RemoteFrees(this);

    /** Counts the frees and unpins on the movable list, after each of which more may be able to move. */
    long loosenings;

    /** That count, when the last {@link Compactor} to finish had begun. */
    long compactedAt;

    // Blocks that came and went through no cache.
    long directAllocations;
    long movableAllocations;
    long directBlocks;

    /** A hint, while the class is spread: the core that last allocated here, and so has the lock's cache line. */
    int lastCore;

    private final SizeClasses classes;
    private final Slabs slabs;
    private final SlotStates states;

    /** The first units of the slabs that are {@link Slab#changed}. */
    private final BitSet changedUnits = new BitSet(0);

    /** Falls only once a slab is wholly closed, so whoever reads 0 has nothing to wait for. */
    private volatile int openSlabs;

    Shard(SizeClass sizeClass) {
        this.sizeClass = sizeClass;
        this.classes = sizeClass.classes;
        this.slabs = classes.slabs();
        this.states = slabs.states();
    }

    // These three take no lock, and are exact only at rest.

    long takenSlots() {
        return Math.max(stationary.takenSlots + movable.takenSlots - remoteFrees.waiting(), 0);
    }

    boolean hasVacancies(boolean forMovable, long beyond) {
        SlabList list = forMovable ? movable : stationary;
        long vacant = list.slots - list.takenSlots;
        return vacant > beyond || (list.slots > 0 && vacant + remoteFrees.waiting() > beyond);
    }

    void countSlabs(int[] tenths) {
        for (int bucket = SlabList.EMPTY; bucket <= SlabList.FULL && openSlabs > 0; bucket++) {
            tenths[Math.clamp((bucket - 1) * 10 / SlabList.STEPS, 0, 9)] +=
                    stationary.slabsIn(bucket) + movable.slabsIn(bucket);
        }
    }

    /** Takes up to {@code limit} slots, and returns how many numbers it has written to {@code slots}. */
    int refill(long[] slots, int limit, long previous, boolean apart) {
        int count = 0;
        lockToAllocate();
        try {
            remoteFrees.collectSome();
            // Gather from several slabs, since the fullest may have a single vacancy, but start on one empty slab at
            // most.
            for (Slab slab = findOrOpen(stationary, limit); slab != null; ) {
                int before = count;
                count = apart
                        ? takeApart(slab, slots, count, limit, count > 0 ? slots[count - 1] : states.slotOf(previous))
                        : slab.take(slots, count, limit);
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
        return count;
    }

    /** As {@link SizeClass#take}. */
    long take(boolean forMovable, boolean mix) {
        SlabList list = forMovable ? movable : stationary;
        lockToAllocate();
        try {
            if (list.readySlots == 0) { // and no sooner, so that remote frees come in batches
                remoteFrees.collectSome();
            }
            Slab slab = findOrOpen(list, 1);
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
            long slot = takeFrom(slab);
            return slab.hasHandles() ? states.nextHandle(slot) : slab.offsetOf(slot) + 1;
        } finally {
            lock.unlock();
        }
    }

    /** Takes back this shard's slots among some handles. Moves the others up to {@code start}, and returns where they end. */
    int evictAndUnlock(long[] handles, int start, int end) {
        int others = start;
        try {
            for (int position = start; position < end; ) {
                int first = position;
                Slab slab = slabs.slabOf(states.slotOf(handles[position]));
                if (!equals(slab.shard)) {
                    handles[others++] = handles[position++];
                    continue;
                }
                do { // blocks that die together tend to have been born together
                    slab.give(states.slotOf(handles[position++]));
                } while (position < end && slab.has(states.slotOf(handles[position])));
                afterFrees(slab, position - first);
            }
            return others;
        } finally {
            lock.unlock();
        }
    }

    void giveAndUnlock(Slab slab, long slot, int blocks) {
        try {
            directBlocks -= blocks;
            slab.give(slot);
            afterFrees(slab, 1);
        } finally {
            lock.unlock();
        }
    }

    /**
     * The target stays the fullest until it is full, and every sparse slab but the target only loses blocks. So one pass
     * over all blocks leaves at most one sparse slab, and blocks never move back.
     */
    long takeDenserThan(Slab source) {
        remoteFrees.collectAll();
        lockToAllocate();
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

    void unpinned() {
        lock.lock();
        try {
            askForAnotherPass();
        } finally {
            lock.unlock();
        }
    }

    /** Of the slabs that slots have come back to, closes the empty ones, and starts the ageing of the others' vacant pages. */
    void sweep() {
        remoteFrees.collectAll();
        for (int unit = 0; unit >= 0 && openSlabs > 0; ) {
            unit = sweepNextSlab(unit);
        }
    }

    /** Makes empty slabs free spans, which any size can use, unless someone else is at work here. */
    void tryCloseEmptySlabs() {
        long reasons = stationary.slabsIn(SlabList.EMPTY) + movable.slabsIn(SlabList.EMPTY) + remoteFrees.waiting();
        if (reasons > 0 && lock.tryLock()) {
            try {
                remoteFrees.collectSome();
                closeEmptySlabs();
            } finally {
                lock.unlock();
            }
        }
    }

    private void lockToAllocate() {
        if (!lock.tryLock()) {
            sizeClass.collided();
            lock.lock();
        }
    }

    /** Returns the unit to go on from, or -1 if no slab from that unit on has changed. */
    private int sweepNextSlab(int from) {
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

    // The rest is for the holder of the lock.

    /** For a block that compaction had to leave, and that may be able to move next time. */
    void askForAnotherPass() {
        loosenings++;
        slabs.chancesToSlide.incrementAndGet();
        slabs.noteChange();
    }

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

    /** Follows frees that have made {@code count} slots of a slab ready. */
    void afterFrees(Slab slab, int count) {
        if (listOf(slab).forMovables) {
            loosenings++;
        }
        settle(slab, count);
    }

    /** Follows the return of {@code count} slots to a slab. */
    void settle(Slab slab, int count) {
        SlabList list = listOf(slab);
        list.refile(slab, -count);
        if (slab.taken == 0 && list.slabsIn(SlabList.EMPTY) > sizeClass.spareSlabs) {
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

    /** Opens a slab for movable blocks in a gap, and gives it a ready slot; or returns null. */
    @Nullable
    Slab openAt(int unit, long bytes) {
        return enlist(movable, slabs.open(unit, bytes, sizeClass.index(), sizeClass.stride, sizeClass.blockSize()), 1);
    }

    private @Nullable Slab open(SlabList list, int wanted) {
        int index = sizeClass.index();
        long stride = sizeClass.stride;
        long blockSize = sizeClass.blockSize();
        long slabBytes = sizeClass.hasHandles()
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
        return enlist(list, slab, wanted);
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // under the lock
    private @Nullable Slab enlist(SlabList list, @Nullable Slab slab, int wanted) {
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
        slab.shard = this;
        list.add(slab);
        try {
            return makeReady(slab, wanted) ? slab : null;
        } finally {
            if (slab.readyCount == 0) {
                close(slab);
            }
        }
    }

    void closeEmptySlabs() {
        closeEmptySlabs(stationary);
        closeEmptySlabs(movable);
    }

    private void closeEmptySlabs(SlabList list) {
        for (int count = 0; count < MOST_CLOSED_AT_ONCE && list.slabsIn(SlabList.EMPTY) > 0; count++) {
            close(requireNonNull(list.anyEmpty()));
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
