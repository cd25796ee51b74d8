package io.slabpool.os;

import io.slabpool.support.Bits;
import io.slabpool.support.SparseArray;
import java.lang.foreign.MemorySegment;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * A reserved range whose pages go back to the operating system once they have been vacant for long enough.
 *
 * <p>The layer above calls {@link #claim} before it touches bytes, and {@link #vacate} while it still owns bytes that it
 * no longer needs. Neighbouring pages are released in one call whichever slabs they were part of, and no lock is held
 * during that call.
 *
 * <p>Thread-safe, except that ageing and releasing are for one thread at a time.
 */
public final class Region {

    /** Sees a range of bytes just before it is released, while nobody can claim it. */
    public interface LastLook {
        void at(long from, long to);
    }

    final SparseArray<PageGroup> groups;

    private final BackEnd backEnd;
    private final MemorySegment pages;
    private final long size;
    private final int pageShift;
    private final Queue<PageGroup> ageing = new ConcurrentLinkedQueue<>();
    private final AtomicLong committedPages = new AtomicLong();
    private final AtomicLong releasedBytes = new AtomicLong();
    private final AtomicLong releasedMarks = new AtomicLong();

    private final Queue<PageGroup> due = new ArrayDeque<>();
    private int dueAge;

    /** How far the last page reaches beyond the range, while it is committed. Those bytes are not counted. */
    private volatile long overhang;

    public Region(BackEnd backEnd, long size, long alignment) {
        int pageSize = backEnd.pageSize();
        this.backEnd = backEnd;
        this.size = size;
        this.pageShift = Bits.floorLog2(pageSize);
        this.pages = backEnd.reserve(Bits.alignUp(size, pageSize), Math.max(alignment, pageSize));
        this.groups = new SparseArray<>((int) (size >>> pageShift >>> PageGroup.SHIFT) + 1);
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

    /** Claims every page that the bytes {@code from} up to {@code to} touch. */
    public void claim(long from, long to) {
        long end = pageAtOrAfter(to);
        for (long page = from >>> pageShift; page < end; page = nextGroup(page)) {
            PageGroup group = groupCreating(page);
            int fresh = group.claim(indexIn(group, page), indexIn(group, end));
            if (fresh > 0) {
                committedPages.addAndGet(fresh);
            }
        }
        if (end << pageShift > size) {
            overhang = pages.byteSize() - size;
        }
    }

    /** Gives up every page that lies wholly within the bytes {@code from} up to {@code to}. */
    public void vacate(long from, long to) {
        if (!backEnd.canRelease()) {
            return;
        }
        long end = to >= size ? pageAtOrAfter(size) : to >>> pageShift;
        for (long page = pageAtOrAfter(from); page < end; page = nextGroup(page)) {
            PageGroup group = group(page);
            if (group != null && group.vacate(indexIn(group, page), indexIn(group, end))) {
                ageing.add(group);
            }
        }
    }

    /** Marks a vacated range, so that its release adds one to {@link #releasedMarks} unless it is claimed first. */
    public void mark(long from, long to) {
        long end = pageAtOrAfter(Math.min(to, size));
        for (long page = from >>> pageShift; page < end; page = nextGroup(page)) {
            PageGroup group = group(page);
            if (group != null && group.mark(indexIn(group, page), indexIn(group, end))) {
                return;
            }
        }
    }

    /** Makes every vacant page one sweep older. Those that have reached {@code dueAge} are then due for release. */
    public void age(int dueAge) {
        this.dueAge = dueAge;
        for (int left = ageing.size(); left > 0; left--) {
            PageGroup group = ageing.remove();
            if (group.age() >= dueAge) {
                due.add(group);
            } else {
                relist(group);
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
     * @throws RefusedException if a release was refused; the others were still made
     */
    public void releaseNext(LastLook lastLook) {
        PageGroup group = due.remove();
        RefusedException refusal = null;
        try {
            for (var run = group.beginRelease(0, dueAge); run != null; run = group.beginRelease(run.to(), dueAge)) {
                try {
                    release(group, run, lastLook);
                } catch (RefusedException e) {
                    refusal = e;
                }
            }
        } finally {
            relist(group);
        }
        if (refusal != null) {
            throw refusal;
        }
    }

    public boolean hasVacantPages() {
        return !ageing.isEmpty() || !due.isEmpty();
    }

    public long committedBytes() {
        return backEnd.canRelease() ? Math.clamp((committedPages.get() << pageShift) - overhang, 0, size) : size;
    }

    public long releasedBytes() {
        return releasedBytes.get();
    }

    public long releasedMarks() {
        return releasedMarks.get();
    }

    private void relist(PageGroup group) {
        if (group.staysListed()) {
            ageing.add(group);
        }
    }

    private void release(PageGroup group, PageGroup.Run run, LastLook lastLook) {
        long from = (group.firstPage + run.from()) << pageShift;
        long to = (group.firstPage + run.to()) << pageShift;
        boolean released = false;
        try {
            lastLook.at(from, Math.min(to, size));
            backEnd.release(pages.asSlice(from, to - from));
            released = true;
            committedPages.addAndGet(run.from() - run.to());
            if (to > size) {
                overhang = 0;
            }
            releasedBytes.addAndGet(Math.min(to, size) - from);
            releasedMarks.addAndGet(run.marks());
        } finally {
            group.endRelease(run, released);
        }
    }

    /** A racy read, which is safe: a group's state is final or behind its lock. */
    private @Nullable PageGroup group(long page) {
        return groups.get((int) (page >>> PageGroup.SHIFT));
    }

    private PageGroup groupCreating(long page) {
        PageGroup group = group(page);
        if (group != null) {
            return group;
        }
        synchronized (groups) {
            group = group(page);
            if (group == null) {
                group = new PageGroup(Bits.alignDown(page, PageGroup.PAGES));
                groups.set((int) (page >>> PageGroup.SHIFT), group);
            }
            return group;
        }
    }

    private long pageAtOrAfter(long offset) {
        return Bits.alignUp(offset, pageSize()) >>> pageShift;
    }

    private static long nextGroup(long page) {
        return Bits.alignUp(page + 1, PageGroup.PAGES);
    }

    private static int indexIn(PageGroup group, long page) {
        return (int) Math.min(page - group.firstPage, PageGroup.PAGES);
    }
}
