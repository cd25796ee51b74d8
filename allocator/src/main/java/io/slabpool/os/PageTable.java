package io.slabpool.os;

import static java.util.Objects.requireNonNull;

import io.slabpool.support.Bits;
import io.slabpool.support.Masks;
import io.slabpool.support.SparseArray;
import org.jspecify.annotations.Nullable;

/**
 * The states of all the pages of a {@link Region}, and their totals. Ranges are of page numbers, {@code from} up to
 * {@code to}. Not thread-safe, except where a member says so.
 */
final class PageTable {

    /** Neighbouring vacant pages of one group. */
    record Run(PageGroup group, long from, long to) {}

    final SparseArray<PageGroup> groups;

    // A queue of every group that has a vacant page, and some that had. The groups are its links, so that a free needs
    // no heap.
    private @Nullable PageGroup firstListed;
    private @Nullable PageGroup lastListed;
    private int listed;

    // Anyone may read these. committed = inUse + vacant pages
    volatile long committed;
    volatile long inUse;

    PageTable(long pages) {
        this.groups = new SparseArray<>((int) (pages >>> PageGroup.SHIFT) + 1);
    }

    /** May be called without the lock, for an answer that is out of date unless the caller owns the page. */
    boolean isCommitted(long page) {
        PageGroup group = group(page);
        return group != null && Masks.get(group.committed, group.indexOf(page));
    }

    /** It may also be true of a page that has never been used, but only near one that has. */
    boolean wasReleased(long page) {
        return group(page) != null && !isCommitted(page);
    }

    long countCommitted(long from, long to) {
        long count = 0;
        for (long page = from; page < to; page = nextGroup(page)) {
            PageGroup group = group(page);
            count += group == null ? 0 : Masks.count(group.committed, group.indexOf(page), group.indexOf(to));
        }
        return count;
    }

    long countVacant(long from, long to) {
        long count = 0;
        for (long page = from; page < to; page = nextGroup(page)) {
            PageGroup group = group(page);
            count += group == null ? 0 : Masks.count(group.vacant[0], group.indexOf(page), group.indexOf(to));
        }
        return count;
    }

    /** Puts pages in use, of which {@code fresh} were released and {@code vacant} were vacant. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // there is one writer
    void claim(long from, long to, long fresh, long vacant) {
        for (long page = from; page < to; page = nextGroup(page)) {
            if (group(page) == null) { // all of them first, so that a full heap leaves the totals right
                groups.set((int) (page >>> PageGroup.SHIFT), new PageGroup(Bits.alignDown(page, PageGroup.PAGES)));
            }
        }
        for (long page = from; page < to; page = nextGroup(page)) {
            PageGroup group = requireNonNull(group(page));
            group.claim(group.indexOf(page), group.indexOf(to));
        }
        committed += fresh;
        inUse += fresh + vacant;
    }

    @SuppressWarnings("NonAtomicVolatileUpdate")
    void vacate(long from, long to) {
        for (long page = from; page < to; page = nextGroup(page)) {
            PageGroup group = group(page);
            if (group != null) {
                if (!group.listed) {
                    list(group);
                }
                inUse -= group.vacate(group.indexOf(page), group.indexOf(to));
            }
        }
    }

    /** Marks the first vacant page of a range, if it has one. */
    void mark(long from, long to) {
        for (long page = from; page < to; page = nextGroup(page)) {
            PageGroup group = group(page);
            if (group != null && group.mark(group.indexOf(page), group.indexOf(to))) {
                return;
            }
        }
    }

    /** Returns how many of the pages were marked. */
    @SuppressWarnings("NonAtomicVolatileUpdate")
    int released(Run run) {
        committed -= run.to - run.from;
        return run.group.released(run.group.indexOf(run.from), run.group.indexOf(run.to));
    }

    /** Returns a group's first run of pages that have reached {@code age}, within a range. */
    static @Nullable Run findRun(PageGroup group, int age, long from, long to) {
        int end = group.indexOf(to);
        int first = Masks.nextSet(group.vacant[age], group.indexOf(from), end);
        return first == end
                ? null
                : new Run(
                        group,
                        group.firstPage + first,
                        group.firstPage + Masks.nextClear(group.vacant[age], first, end));
    }

    /** Returns a run of vacant pages of any age outside a range. */
    @Nullable
    Run findRunOutside(long from, long to) {
        for (int left = listed; left > 0; left--) {
            PageGroup group = requireNonNull(firstListed);
            Run run = findRun(group, 0, 0, from);
            run = run != null ? run : findRun(group, 0, to, Long.MAX_VALUE);
            if (run != null) {
                return run;
            }
            relistFirst();
        }
        return null;
    }

    /** Returns the groups that have vacant pages. */
    PageGroup[] withVacantPages() {
        for (int left = listed; left > 0; left--) {
            relistFirst();
        }
        PageGroup[] all = new PageGroup[listed];
        int count = 0;
        for (PageGroup group = firstListed; group != null; group = group.nextListed) {
            all[count++] = group;
        }
        return all;
    }

    private void list(PageGroup group) {
        if (lastListed == null) {
            firstListed = group;
        } else {
            lastListed.nextListed = group;
        }
        lastListed = group;
        group.listed = true;
        listed++;
    }

    private void relistFirst() {
        PageGroup group = requireNonNull(firstListed);
        firstListed = group.nextListed;
        lastListed = firstListed == null ? null : lastListed;
        group.nextListed = null;
        group.listed = false;
        listed--;
        if (group.has(0)) {
            list(group);
        }
    }

    private @Nullable PageGroup group(long page) {
        return groups.get((int) (page >>> PageGroup.SHIFT));
    }

    private static long nextGroup(long page) {
        return Bits.alignUp(page + 1, PageGroup.PAGES);
    }
}
