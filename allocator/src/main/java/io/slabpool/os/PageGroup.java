package io.slabpool.os;

import java.util.Arrays;
import java.util.BitSet;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * The states of 512 neighbouring pages, under one lock. A page goes round this circle, and {@link #claim} takes it to
 * "in use" from anywhere but "releasing", which it waits out.
 *
 * <pre>
 * released --claim--> in use --vacate--> vacant --beginRelease--> releasing --endRelease--> released
 * </pre>
 *
 * So a page that someone has claimed is never released under them, although no lock is held during the release.
 */
final class PageGroup {

    static final int SHIFT = 9;
    static final int PAGES = 1 << SHIFT;

    /** Pages {@code from} up to {@code to}, of which {@code marks} are marked. */
    record Run(int from, int to, int marks) {}

    final long firstPage;

    // releasing ⊆ vacant ⊆ committed, and marked ⊆ vacant
    final BitSet committed = new BitSet(PAGES);
    final BitSet vacant = new BitSet(PAGES);
    private final BitSet marked = new BitSet(PAGES);
    private @Nullable Run releasing;

    /** How many sweeps each vacant page has sat through; 0 for a page in use. */
    private final byte[] ages = new byte[PAGES];

    /** Whether the region has this group on one of its lists, to age or to release. */
    private boolean listed;

    private final ReentrantLock lock = new ReentrantLock();
    private final Condition releaseEnded = lock.newCondition();

    PageGroup(long firstPage) {
        this.firstPage = firstPage;
    }

    /** Claims pages, and returns how many of them were not committed. */
    int claim(int from, int to) {
        lock.lock();
        try {
            while (releasing != null && releasing.from < to && from < releasing.to) {
                releaseEnded.awaitUninterruptibly();
            }
            vacant.clear(from, to);
            marked.clear(from, to);
            Arrays.fill(ages, from, to, (byte) 0);
            int before = committed.cardinality();
            committed.set(from, to);
            return committed.cardinality() - before;
        } finally {
            lock.unlock();
        }
    }

    /** Starts the ageing of those pages that are in use, and returns whether the caller must list this group. */
    boolean vacate(int from, int to) {
        lock.lock();
        try {
            vacant.set(from, to);
            vacant.and(committed);
            boolean mustList = !listed && !vacant.isEmpty();
            listed |= mustList;
            return mustList;
        } finally {
            lock.unlock();
        }
    }

    /** Marks the first vacant page of a range, and returns whether there was one. */
    boolean mark(int from, int to) {
        lock.lock();
        try {
            int page = vacant.nextSetBit(from);
            if (page < 0 || page >= to) {
                return false;
            }
            marked.set(page);
            return true;
        } finally {
            lock.unlock();
        }
    }

    /** Makes every vacant page one sweep older, and returns the greatest age. */
    int age() {
        lock.lock();
        try {
            int greatest = 0;
            for (int page = vacant.nextSetBit(0); page >= 0; page = vacant.nextSetBit(page + 1)) {
                ages[page] = (byte) Math.min(ages[page] + 1, Byte.MAX_VALUE);
                greatest = Math.max(greatest, ages[page]);
            }
            return greatest;
        } finally {
            lock.unlock();
        }
    }

    /** Fences off the first run of vacant pages, at or after {@code start}, that have reached {@code age}. */
    @Nullable
    Run beginRelease(int start, int age) {
        lock.lock();
        try {
            int from = vacant.nextSetBit(start);
            while (from >= 0 && ages[from] < age) {
                from = vacant.nextSetBit(from + 1);
            }
            if (from < 0) {
                return null;
            }
            int to = from + 1;
            while (vacant.get(to) && ages[to] >= age) {
                to++;
            }
            releasing = new Run(from, to, marked.get(from, to).cardinality());
            return releasing;
        } finally {
            lock.unlock();
        }
    }

    /** Lifts the fence. Pages that the operating system kept stay vacant, for the next sweep to try. */
    void endRelease(Run run, boolean released) {
        lock.lock();
        try {
            if (released) {
                committed.clear(run.from, run.to);
                vacant.clear(run.from, run.to);
                marked.clear(run.from, run.to);
            }
            releasing = null;
            releaseEnded.signalAll();
        } finally {
            lock.unlock();
        }
    }

    /** Returns whether the group belongs on the sweep list still. If not, the next {@link #vacate} lists it again. */
    boolean staysListed() {
        lock.lock();
        try {
            listed = !vacant.isEmpty();
            return listed;
        } finally {
            lock.unlock();
        }
    }
}
