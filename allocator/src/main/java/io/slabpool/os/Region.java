package io.slabpool.os;

import io.slabpool.os.PageTable.Run;
import io.slabpool.support.Bits;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A reserved range, of which only so many pages may be committed at once. Pages go back to the operating system once
 * they have been vacant for long enough, or as soon as others are wanted in their place.
 *
 * <p>The layer above calls {@link #claim} before it touches bytes, and {@link #vacate} while it still owns bytes that it
 * no longer needs. Neighbouring pages are released in one call whichever slabs they were part of. The page table is not
 * locked during that call, but a claim of those very pages waits for it, so a page is never released under its owner.
 *
 * <p>Claims are made under locks, so at the limit a claim does not release vacant pages itself. It leaves an <em>excess</em>,
 * which costs no memory until the new pages are touched. Before that, and outside those locks, comes {@link #releaseExcess}.
 *
 * <p>Thread-safe, except that {@link #age} and {@link #releaseNext} are for one thread at a time.
 */
public final class Region {

    /** The most sweeps that a vacant page's age can count. */
    public static final int OLDEST = 5;

    private static final int SPARE_CALLS = 16;

    /** Sees a range of bytes just before it is released, while nobody can claim it. */
    public interface LastLook {
        void at(long from, long to);
    }

    private enum Claim {
        MADE,
        OVER_LIMIT,
        NEEDS_RELEASE,
        BEING_RELEASED
    }

    final PageTable table;

    private final BackEnd backEnd;
    private final MemorySegment pages;
    private final LastLook lastLook;
    private final long size;
    private final int pageShift;
    private final boolean zeroesOnClaim;

    /** Guards the table and the run that is being released. */
    private final PollingLock lock = new PollingLock();

    private @Nullable Run releasing;

    // Written under the lock.
    private volatile long limit;
    private volatile long peakBytes;

    /** Whether more is still committed than a limit that has been lowered. */
    private volatile boolean overdrawn;

    /** Held throughout a release, and guards the writing of these totals. */
    private final PollingLock releaser = new PollingLock();

    private volatile long releasedBytes;
    private volatile long releasedMarks;

    /** Whether the last release went through. Until one has, and after a refusal, no claim may count on the next. */
    private volatile boolean releasesWork;

    private final Queue<PageGroup> due = new ArrayDeque<>();
    private int dueAge;

    /**
     * Reserves {@code size} bytes, of which {@code limit}, rounded up to whole pages, may be committed.
     *
     * @param zeroed whether a page that had been released must read as zeros once it is claimed
     */
    public Region(BackEnd backEnd, long size, long alignment, long limit, boolean zeroed, LastLook lastLook) {
        this.zeroesOnClaim = zeroed && !backEnd.releasesToZeros();
        int pageSize = backEnd.pageSize();
        this.backEnd = backEnd;
        this.size = size;
        this.limit = limit;
        this.lastLook = lastLook;
        this.pageShift = Bits.floorLog2(pageSize);
        this.pages = backEnd.reserve(Bits.alignUp(size, pageSize), Math.max(alignment, pageSize));
        this.table = new PageTable(size >>> pageShift);
    }

    public MemorySegment memory() {
        return pages.asSlice(0, size);
    }

    public long size() {
        return size;
    }

    public int pageSize() {
        return 1 << pageShift;
    }

    public boolean canRelease() {
        return backEnd.canRelease();
    }

    /** Pages in use beyond a lower limit stay so, and no claim succeeds until they are within it. */
    public void setLimit(long bytes) {
        lock.lock();
        try {
            limit = bytes;
            overdrawn = table.committed > pageAtOrAfter(bytes);
        } finally {
            lock.unlock();
        }
    }

    public boolean isOverdrawn() {
        return overdrawn;
    }

    /** Whether the limit leaves room for that many more bytes of pages in use, as it does if it covers the range. */
    public boolean hasRoomFor(long bytes) {
        return size <= limit || table.inUse + pageAtOrAfter(bytes) <= pageAtOrAfter(limit);
    }

    /** A hint, unless the caller owns the page. */
    public boolean isCommitted(long offset) {
        return table.isCommitted(offset >>> pageShift);
    }

    /**
     * Claims every page that the bytes {@code from} up to {@code to} touch. Returns
     * false, with nothing claimed, if more pages would be in use than the limit allows.
     */
    public boolean claim(long from, long to) {
        return claim(from, to, 0);
    }

    /** The same, for a caller that will release {@code credit} bytes of whole pages as fast as it touches these. */
    public boolean claim(long from, long to, long credit) {
        long first = from >>> pageShift;
        long end = pageAtOrAfter(to);
        for (int attempt = 0; ; attempt++) {
            switch (tryClaim(first, end, credit)) {
                case MADE -> {
                    return true;
                }
                case OVER_LIMIT -> {
                    return false;
                }
                case BEING_RELEASED -> Backoff.pause(attempt);
                case NEEDS_RELEASE -> {
                    try {
                        release(() -> table.findRunOutside(first, end));
                    } catch (RefusedException _) {
                        return false; // the housekeeper will meet the same refusal, and report it
                    }
                }
            }
        }
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // under the lock
    private Claim tryClaim(long first, long end, long credit) {
        lock.lock();
        try {
            if (releasing != null && releasing.from() < end && first < releasing.to()) {
                return Claim.BEING_RELEASED;
            }
            long fresh = end - first - table.countCommitted(first, end);
            long vacant = table.countVacant(first, end);
            if (fresh + vacant == 0) {
                return Claim.MADE;
            }
            long mostPages = pageAtOrAfter(limit + credit);
            if (table.inUse + fresh + vacant > mostPages) {
                return Claim.OVER_LIMIT;
            }
            if (fresh > 0 && table.committed + fresh > mostPages && !releasesWork) {
                return Claim.NEEDS_RELEASE;
            }
            if (zeroesOnClaim && fresh > 0) {
                zeroReleased(first, end);
            }
            table.claim(first, end, fresh, vacant);
            peakBytes = Math.max(peakBytes, committedBytes());
            return Claim.MADE;
        } finally {
            lock.unlock();
        }
    }

    /** Under the lock, since a neighbour may claim the same page next, and write to it. */
    private void zeroReleased(long first, long end) {
        for (long page = first; page < end; page++) {
            if (table.wasReleased(page)) {
                pages.asSlice(page << pageShift, pageSize()).fill((byte) 0);
            }
        }
    }

    public boolean hasExcess() {
        return table.committed > pageAtOrAfter(limit) && hasVacantPages();
    }

    /**
     * For a caller that has just taken so many bytes: releases vacant pages until no more are committed than the limit allows.
     * It gives up once it has done well over its share, since the rest is then that of someone who has yet to touch theirs.
     */
    public void releaseExcess(long bytes) {
        for (long calls = bytes <= 0 ? 0 : 2 * pageAtOrAfter(bytes) + SPARE_CALLS; calls > 0 && hasExcess(); calls--) {
            try {
                if (release(() -> table.findRunOutside(0, 0)) < 0) {
                    return;
                }
            } catch (RefusedException | OutOfMemoryError _) {
                releasesWork = false;
                return; // the caller has its block, and the housekeeper will try again and report a refusal
            }
        }
    }

    /** Gives up every page that lies wholly within the bytes {@code from} up to {@code to}. */
    public void vacate(long from, long to) {
        vacate(from, to, 0);
    }

    /**
     * The same, and marks a page in every {@code markEvery} bytes, whose release adds one to {@link #releasedMarks}
     * unless it is claimed first.
     */
    public void vacate(long from, long to, long markEvery) {
        if (!backEnd.canRelease()) {
            return;
        }
        long first = pageAtOrAfter(from);
        long end = to >= size ? pageAtOrAfter(size) : to >>> pageShift;
        long step = pageAtOrAfter(markEvery);
        lock.lock();
        try {
            table.vacate(first, end);
            for (long page = first; step > 0 && page < end; page += step) {
                table.mark(page, Math.min(page + step, end));
            }
        } finally {
            lock.unlock();
        }
    }

    /** Makes every vacant page one sweep older. Those that have reached {@code dueAge} are then due for release. */
    public void age(int dueAge) {
        this.dueAge = dueAge;
        due.clear();
        for (PageGroup group : lock.holding(table::withVacantPages)) {
            lock.lockAfterOthers();
            try {
                group.age();
                if (group.has(dueAge)) {
                    due.add(group);
                }
            } finally {
                lock.unlock();
            }
        }
    }

    /** How many calls of {@link #releaseNext} it takes to release all that is due. */
    public int releasesDue() {
        return due.size();
    }

    /**
     * Releases what is still due among the next 512 neighbouring pages.
     *
     * @throws RefusedException if a release was refused; those pages stay vacant, for the next sweep to try
     */
    public void releaseNext() {
        PageGroup group = due.remove();
        for (long next = 0; next >= 0; ) {
            long from = next;
            next = release(() -> PageTable.findRun(group, dueAge, from, Long.MAX_VALUE));
        }
    }

    /**
     * Releases every vacant page at once.
     *
     * @throws RefusedException if a release was refused
     */
    public void releaseVacant() {
        for (long next = 0; next >= 0; ) {
            next = release(() -> table.findRunOutside(0, 0));
        }
    }

    public long bytesInUse() {
        return table.inUse << pageShift;
    }

    public boolean hasVacantPages() {
        return table.committed > table.inUse;
    }

    /** Leaves out the part of a page that lies beyond the limit. */
    public long committedBytes() {
        return backEnd.canRelease() ? Math.min(table.committed << pageShift, overdrawn ? size : limit) : size;
    }

    /** The most that {@link #committedBytes} has been. */
    public long peakBytes() {
        return Math.max(peakBytes, committedBytes());
    }

    public long releasedBytes() {
        return releasedBytes;
    }

    public long releasedMarks() {
        return releasedMarks;
    }

    /** Releases the run that {@code finder} picks under the lock. Returns the page after it, or -1 if there was none. */
    private long release(Supplier<@Nullable Run> finder) {
        releaser.lockAfterOthers();
        try {
            Run run;
            lock.lock();
            try {
                run = finder.get();
                releasing = run;
            } finally {
                lock.unlock();
            }
            return run == null ? -1 : release(run);
        } finally {
            releaser.unlock();
        }
    }

    private long release(Run run) {
        long from = run.from() << pageShift;
        long to = run.to() << pageShift;
        boolean released = false;
        try {
            lastLook.at(from, Math.min(to, size));
            backEnd.release(pages.asSlice(from, to - from));
            released = true;
            return run.to();
        } finally {
            endRelease(run, released);
        }
    }

    @SuppressWarnings("NonAtomicVolatileUpdate") // under the locks
    private void endRelease(Run run, boolean released) {
        lock.lock();
        try {
            releasing = null;
            releasesWork = released;
            if (released) {
                long before = uncappedBytes();
                releasedMarks += table.released(run);
                releasedBytes += before - uncappedBytes();
                overdrawn &= table.committed > pageAtOrAfter(limit);
            }
        } finally {
            lock.unlock();
        }
    }

    /** As {@link #committedBytes}, with the excess. */
    private long uncappedBytes() {
        return Math.min(table.committed << pageShift, limit)
                + (Math.max(table.committed - pageAtOrAfter(limit), 0) << pageShift);
    }

    private long pageAtOrAfter(long offset) {
        return Bits.alignUp(offset, pageSize()) >>> pageShift;
    }
}
