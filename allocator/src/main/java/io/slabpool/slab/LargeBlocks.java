package io.slabpool.slab;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.os.PollingLock;
import io.slabpool.os.RefusedException;
import io.slabpool.os.Region;
import io.slabpool.support.Bits;
import java.lang.foreign.MemorySegment;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Blocks too large for a size class. Each has a span of its own, and whole pages of it.
 *
 * <p>The last few to be freed stay open as {@link Spares} until the next sweep. A block that had to move in order to grow gets <em>headroom</em>: addresses behind it
 * that cost no memory, and let it go on growing in place.
 *
 * <p>Thread-safe. The lock is for opening, resizing and closing. Statistics read the counts without it.
 */
public final class LargeBlocks {

    /** A block that keeps growing is copied at a quarter of its size at most, a sixteenth, and so on. */
    private static final int HEADROOM = 4;

    private static final long LONGEST_COPY = 2L << 20;

    final Spares spares;
    final PollingLock lock = new PollingLock();
    private final Set<Slab> withHeadroom = new HashSet<>();
    private final SizeClasses classes;
    private final Slabs slabs;
    private final Region region;
    private final long granule;

    private final LongAdder reused = new LongAdder();

    /** Apart from those, since an adder may need the heap, and a block that has moved must reach its owner. */
    private long opened;

    // Of the blocks that are live or spare.
    private long open;
    private long openBytes;

    LargeBlocks(SizeClasses classes) {
        this.classes = classes;
        this.slabs = classes.slabs();
        this.region = slabs.region;
        this.spares = new Spares(classes.mostShards());
        this.granule = Math.min(region.pageSize(), classes.geometry().unitSize());
    }

    public long allocations() {
        return opened + reused.sum();
    }

    public long count() {
        return open == 0 ? 0 : Math.max(open - spares.count(), 0);
    }

    public long bytes() {
        return open == 0 ? 0 : Math.max(openBytes - spares.bytes(), 0);
    }

    /** Returns the next handle of a block of at least {@code size} bytes, or {@code NONE}. */
    public long take(long size) {
        Slab slab = spares.take(size);
        if (slab != null) {
            reused.increment();
            return issue(slab);
        }
        lock.lock();
        try {
            slab = counted(open(size, size, null));
        } finally {
            lock.unlock();
        }
        return issue(slab);
    }

    /** The same, for a block that is growing. */
    public long takeWithHeadroom(long size) {
        return issue(lock.<@Nullable Slab>holding(() -> counted(openWithHeadroom(size, null))));
    }

    public void give(Slab slab) {
        if (slab.resizable || !spares.offer(slab)) {
            lock.lock();
            try {
                Slab surplus = slab.resizable ? slab : spares.replace(slab);
                if (surplus != null) {
                    close(surplus);
                }
            } finally {
                lock.unlock();
            }
        }
        slabs.noteChange();
    }

    /** Grows or shrinks a block in place, and returns whether it could. Shrinking always can. */
    public boolean resize(Slab slab, long size) {
        slab.resizable = true;
        long before = slab.blockSize;
        long kept = Math.min(rounded(size), before);
        slabs.wipe(slab.offset + kept, before - kept);
        lock.lock();
        try {
            if (size <= before) {
                shrink(slab, kept);
            } else {
                closeSparesLocked(); // one may lie in the way
                grow(slab, size);
            }
            openBytes += slab.blockSize - before;
            return slab.blockSize >= size;
        } finally {
            lock.unlock();
            region.releaseExcess(slab.blockSize - before);
        }
    }

    /**
     * Moves a block to a larger place when the limit has no room for both, by releasing the old pages as fast as the new
     * ones are written. Returns the new block's next handle, or {@code NONE} with the old block untouched.
     *
     * <p>The pool counts as over its limit meanwhile, so the caller must keep out whoever would be refused for that.
     *
     * @param beforeMoving runs once the move is certain, and may still call it off by throwing
     */
    public long moveAndRelease(Slab old, long size, Runnable beforeMoving) {
        if (!region.canRelease() || !releaseVacant()) {
            return NONE;
        }
        Slab moved = lock.<@Nullable Slab>holding(() -> openWithHeadroom(size, old));
        if (moved == null) {
            return NONE;
        }
        try {
            moved.note(moved.firstSlot, old.noteOf(old.firstSlot));
            beforeMoving.run();
        } catch (RuntimeException | OutOfMemoryError e) {
            abandon(moved, old);
            throw e;
        }
        releaseVacant(); // making the new place may have closed other slabs
        // The pages that the block has gained are untouched, so that much can be resident twice.
        long step = Math.min(Bits.alignUp(moved.blockSize - old.blockSize, region.pageSize()), LONGEST_COPY);
        for (long done = 0; done < old.blockSize; done += step) {
            long length = Math.min(step, old.blockSize - done);
            MemorySegment.copy(slabs.memory(), old.offset + done, slabs.memory(), moved.offset + done, length);
            slabs.wipe(old.offset + done, length);
            region.vacate(Math.max(old.offset + done - region.pageSize(), old.offset), old.offset + done + length);
            releaseVacant();
        }
        lock.lock();
        try {
            openBytes -= old.blockSize;
            old.blockSize = 0; // its quota has gone to the new block
            close(old);
            counted(moved);
        } finally {
            lock.unlock();
        }
        return issue(moved);
    }

    /** Frees the addresses that blocks were keeping in order to grow. */
    public void dropHeadroom() {
        lock.lock();
        try {
            withHeadroom.forEach(slab -> slabs.cutOff(slab, slab.blockSize));
            withHeadroom.clear();
        } finally {
            lock.unlock();
        }
    }

    public void closeSpares() {
        lock.lock();
        try {
            closeSparesLocked();
        } finally {
            lock.unlock();
        }
    }

    void tryCloseSpares() {
        if (open > 0 && spares.count() > 0 && lock.tryLock()) { // a harmless race
            try {
                closeSparesLocked();
            } finally {
                lock.unlock();
            }
        }
    }

    private void closeSparesLocked() {
        for (int index = 0; index < spares.size(); index++) {
            Slab spare = spares.remove(index);
            if (spare != null) {
                close(spare);
            }
        }
    }

    private void abandon(Slab unused, Slab replaced) {
        lock.lock();
        try {
            withHeadroom.remove(unused);
            unused.blockSize -= replaced.blockSize; // that much of its quota is still the old block's
            slabs.close(unused);
        } finally {
            lock.unlock();
        }
        releaseVacant();
    }

    private @Nullable Slab openWithHeadroom(long size, @Nullable Slab replaced) {
        long maxSize = slabs.maxSize();
        boolean roomy = region.size() > maxSize && size <= maxSize;
        Slab slab = roomy ? open(size, Math.min(HEADROOM * size, maxSize), replaced) : null;
        return slab != null ? slab : open(size, size, replaced);
    }

    /** Opens a span of {@code addresses} and backs {@code size} of it, counting what {@code replaced} holds as free. */
    private @Nullable Slab open(long size, long addresses, @Nullable Slab replaced) {
        long inherited = replaced == null ? 0 : replaced.blockSize;
        long credit = replaced == null ? 0 : wholePagesOf(replaced);
        long least = Math.max(size - credit, 0);
        Slab slab = slabs.mayFit(least) ? slabs.openWarm(addresses, Slab.LARGE, 0, 0) : null;
        if (slab == null) {
            closeSparesLocked();
            classes.closeSpares();
            slab = slabs.mayFit(least) ? slabs.open(addresses, Slab.LARGE, 0, 0) : null;
        }
        boolean backed = false;
        try {
            if (slab != null && addresses > size) {
                slab.resizable = true;
                withHeadroom.add(slab);
            }
            backed = slab != null && back(slab, inherited, size, credit);
            return backed ? slab : null;
        } finally {
            if (slab != null && !backed) {
                withHeadroom.remove(slab);
                slabs.close(slab);
            }
        }
    }

    private void grow(Slab slab, long size) {
        if (slabs.extend(slab, size) && !back(slab, slab.blockSize, size, 0) && !withHeadroom.contains(slab)) {
            slabs.cutOff(slab, slab.blockSize);
        }
    }

    /** Gives a slab its pages up to {@code size}. It has {@code held} bytes of the quota already. */
    private boolean back(Slab slab, long held, long size, long credit) {
        long most = Math.min(rounded(size), slabs.endOf(slab.span) - slab.offset);
        long more = slabs.quota.take(size - held, most - held, 1);
        if (more == 0
                || !slabs.quota.keepIfClaimed(
                        more, region, slab.offset + slab.blockSize, slab.offset + held + more, credit)) {
            return false;
        }
        slab.blockSize = held + more;
        return true;
    }

    private void shrink(Slab slab, long size) {
        if (size < slab.blockSize) {
            slabs.cutOff(slab, size); // first, as it can fail for want of heap
            slabs.quota.give(slab.blockSize - size);
            slab.blockSize = size;
            withHeadroom.remove(slab);
            region.vacate(slab.offset + size, slabs.endOf(slab.span));
        }
    }

    private @Nullable Slab counted(@Nullable Slab slab) {
        if (slab != null) {
            opened++;
            open++;
            openBytes += slab.blockSize;
        }
        return slab;
    }

    private void close(Slab slab) {
        open--;
        openBytes -= slab.blockSize;
        withHeadroom.remove(slab);
        slabs.close(slab);
    }

    /** Without the lock. */
    private long issue(@Nullable Slab slab) {
        if (slab == null) {
            return NONE;
        }
        region.releaseExcess(slab.blockSize);
        return slabs.states().nextHandle(slab.firstSlot);
    }

    private boolean releaseVacant() {
        try {
            region.releaseVacant();
            return true;
        } catch (RefusedException | OutOfMemoryError _) {
            return false; // a move must not stop halfway, and the housekeeper will release what is left
        }
    }

    private long wholePagesOf(Slab slab) {
        int page = region.pageSize();
        return Math.max(Bits.alignDown(slab.offset + slab.blockSize, page) - Bits.alignUp(slab.offset, page), 0);
    }

    /** Returns the size of a block that is asked for as {@code size}. */
    public long rounded(long size) {
        return Math.max(Math.min(Bits.alignUp(size, granule), slabs.maxSize()), size);
    }
}
