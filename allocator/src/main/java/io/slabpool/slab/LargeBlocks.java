package io.slabpool.slab;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.os.PollingLock;
import io.slabpool.os.RefusedException;
import io.slabpool.os.Region;
import io.slabpool.support.Bits;
import java.lang.foreign.MemorySegment;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Blocks too large for a size class. Each has a span of its own, and whole pages of it.
 *
 * <p>The last few to be freed stay open as <em>spares</em> until the next sweep, so that a request of about the same size
 * touches neither spans nor pages. A block that had to move in order to grow gets <em>headroom</em>: addresses behind it
 * that cost no memory, and let it go on growing in place.
 *
 * <p>Thread-safe. Statistics read the counts without the lock.
 */
public final class LargeBlocks {

    private static final int MOST_SPARES = 8;

    /** A block that keeps growing is copied at a quarter of its size at most, a sixteenth, and so on. */
    private static final int HEADROOM = 4;

    private static final long LONGEST_COPY = 2L << 20;

    /** Oldest first. */
    final List<Slab> spares = new ArrayList<>(MOST_SPARES);

    private final PollingLock lock = new PollingLock();
    private final Set<Slab> withHeadroom = new HashSet<>();
    private final SizeClasses classes;
    private final Slabs slabs;
    private final Region region;
    private final long maxSize;
    private final long granule;

    private long allocations;
    private long count;
    private long bytes;

    LargeBlocks(SizeClasses classes) {
        this.classes = classes;
        this.slabs = classes.slabs();
        this.region = slabs.region;
        this.maxSize = classes.geometry().maxSize();
        this.granule = Math.min(region.pageSize(), classes.geometry().unitSize());
    }

    public long allocations() {
        return allocations;
    }

    public long count() {
        return count;
    }

    public long bytes() {
        return bytes;
    }

    /** Returns the next handle of a block of at least {@code size} bytes, or {@code NONE}. */
    public long take(long size) {
        lock.lock();
        try {
            for (int index = spares.size() - 1; index >= 0; index--) {
                long excess = spares.get(index).blockSize - size;
                if (excess >= 0 && excess <= size / 8) {
                    return issue(spares.remove(index));
                }
            }
            return issue(open(size, size, null));
        } finally {
            lock.unlock();
        }
    }

    /** The same, for a block that is growing. */
    public long takeWithHeadroom(long size) {
        lock.lock();
        try {
            return issue(openWithHeadroom(size, null));
        } finally {
            lock.unlock();
        }
    }

    public void give(Slab slab) {
        lock.lock();
        try {
            if (retire(slab)) {
                slabs.close(slab); // as a spare it would keep its headroom from others
            } else {
                if (spares.size() == MOST_SPARES) {
                    slabs.close(spares.removeFirst());
                }
                spares.add(slab);
            }
            slabs.noteChange();
        } finally {
            lock.unlock();
        }
    }

    /** Grows or shrinks a block in place, and returns whether it could. Shrinking always can. */
    public boolean resize(Slab slab, long size) {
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
            bytes += slab.blockSize - before;
            return slab.blockSize >= size;
        } finally {
            lock.unlock();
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
            retire(old);
            old.blockSize = 0; // its quota has gone to the new block
            slabs.close(old);
            return issue(moved);
        } finally {
            lock.unlock();
        }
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

    void closeSpares() {
        lock.lock();
        try {
            closeSparesLocked();
        } finally {
            lock.unlock();
        }
    }

    void tryCloseSpares() {
        if (!spares.isEmpty() && lock.tryLock()) { // a harmless race
            try {
                closeSparesLocked();
            } finally {
                lock.unlock();
            }
        }
    }

    private void closeSparesLocked() {
        while (!spares.isEmpty()) {
            slabs.close(spares.removeLast());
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
        boolean roomy = region.size() > maxSize;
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

    private long issue(@Nullable Slab slab) {
        if (slab == null) {
            return NONE;
        }
        allocations++;
        count++;
        bytes += slab.blockSize;
        return slabs.states().nextHandle(slab.firstSlot);
    }

    /** Returns whether the block had headroom. */
    private boolean retire(Slab slab) {
        count--;
        bytes -= slab.blockSize;
        return !withHeadroom.isEmpty() && withHeadroom.remove(slab);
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
        return Math.min(Bits.alignUp(size, granule), maxSize);
    }
}
