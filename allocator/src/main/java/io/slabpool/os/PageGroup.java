package io.slabpool.os;

import io.slabpool.support.Masks;
import org.jspecify.annotations.Nullable;

/**
 * The states of 512 neighbouring pages, which belong to the lock of their {@link Region}.
 *
 * <pre>
 * released --claim--> in use --vacate--> vacant --release--> released
 *                        ^------claim------'
 * </pre>
 */
final class PageGroup {

    static final int SHIFT = 9;
    static final int PAGES = 1 << SHIFT;

    final long firstPage;
    final long[] committed = Masks.of(PAGES);

    /** Element n has the pages that have been vacant through n sweeps or more. So each is a subset of the one before. */
    final long[][] vacant = new long[Region.OLDEST + 1][];

    /** Vacant pages whose release is to be counted. */
    private final long[] marked = Masks.of(PAGES);

    /** Whether the region has this group on its list of those with vacant pages. */
    boolean listed;

    @Nullable
    PageGroup nextListed;

    PageGroup(long firstPage) {
        this.firstPage = firstPage;
        for (int age = 0; age < vacant.length; age++) {
            vacant[age] = Masks.of(PAGES);
        }
    }

    /** Returns a page's place in this group, or the nearer end of the group for a page outside it. */
    int indexOf(long page) {
        return Math.clamp(page - firstPage, 0, PAGES);
    }

    boolean has(int age) {
        return Masks.nextSet(vacant[age], 0, PAGES) < PAGES;
    }

    void claim(int from, int to) {
        forgetVacancy(from, to);
        Masks.set(committed, from, to);
    }

    /** Starts the ageing of those pages that are in use, and returns how many they were. */
    int vacate(int from, int to) {
        long[] pages = vacant[0];
        int before = Masks.count(pages, from, to);
        Masks.set(pages, from, to);
        for (int word = 0; word < pages.length; word++) {
            pages[word] &= committed[word];
        }
        return Masks.count(pages, from, to) - before;
    }

    /** Marks the first vacant page of a range, and returns whether there was one. */
    boolean mark(int from, int to) {
        int page = Masks.nextSet(vacant[0], from, to);
        Masks.set(marked, page, Math.min(page + 1, to));
        return page < to;
    }

    void age() {
        for (int age = Region.OLDEST; age > 0; age--) {
            System.arraycopy(vacant[age - 1], 0, vacant[age], 0, committed.length);
        }
    }

    /** Records the release of vacant pages, and returns how many were marked. */
    int released(int from, int to) {
        Masks.clear(committed, from, to);
        return forgetVacancy(from, to);
    }

    private int forgetVacancy(int from, int to) {
        for (long[] pages : vacant) {
            Masks.clear(pages, from, to);
        }
        return Masks.clear(marked, from, to);
    }
}
