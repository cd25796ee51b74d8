package io.slabpool.slab;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** When a pool's movable blocks are worth moving, and how many have been. A {@link Compactor} moves them. Thread-safe. */
public final class Compaction {

    /** How much waste a size class may have before its blocks move. */
    public enum Tolerance {
        /** For the background: an eighth of what is live, so that ordinary churn moves nothing. */
        USUAL(8),
        /** For a trim. */
        LOW(32),
        /** For a pool that is about to refuse. */
        NONE(Long.MAX_VALUE);

        private final long liveOverWaste;

        Tolerance(long liveOverWaste) {
            this.liveOverWaste = liveOverWaste;
        }
    }

    /** The work that was found. For one thread at a time. */
    public static final class Pass {
        private final Queue<Compactor> compactors = new ArrayDeque<>();

        public boolean isOver() {
            return compactors.isEmpty();
        }

        /** Takes a step of some tens of microseconds. */
        public void step() {
            if (!compactors.element().step()) {
                compactors.remove();
            }
        }
    }

    /** A look at the pages that have come free costs about as much as a step. */
    private static final int STEPS_PER_LOOK = 16;

    private final SizeClasses classes;
    private final long granule;
    private final AtomicLong blocks = new AtomicLong();
    private final AtomicLong bytes = new AtomicLong();

    public Compaction(SizeClasses classes) {
        this.classes = classes;
        this.granule =
                Math.min(classes.slabs().region.pageSize(), classes.geometry().unitSize());
    }

    public long movedBlocks() {
        return blocks.get();
    }

    public long movedBytes() {
        return bytes.get();
    }

    /** Finds the work. It should follow a sweep, or pages that are about to go anyway count as waste. */
    public Pass plan(Tolerance tolerance) {
        Pass pass = new Pass();
        for (SizeClass sizeClass : classes.withEntryClasses()) {
            if (isWasteful(sizeClass, tolerance)) {
                pass.compactors.add(new Compactor(sizeClass, classes.slabs(), this));
            }
        }
        return pass;
    }

    /** Compacts one size class after another until {@code enough} says so, which it is asked after every few steps. */
    public void runUntil(Tolerance tolerance, BooleanSupplier enough) {
        for (SizeClass sizeClass : classes.withEntryClasses()) {
            if (isWasteful(sizeClass, tolerance) && compactUntil(sizeClass, enough)) {
                return;
            }
        }
    }

    private boolean compactUntil(SizeClass sizeClass, BooleanSupplier enough) {
        Compactor compactor = new Compactor(sizeClass, classes.slabs(), this);
        for (boolean more = true; more; ) {
            for (int step = 0; more && step < STEPS_PER_LOOK; step++) {
                more = compactor.step();
            }
            SizeClasses.sweep(sizeClass);
            if (enough.getAsBoolean()) {
                return true;
            }
        }
        return false;
    }

    void count(long movedBlocks, long movedBytes) {
        blocks.addAndGet(movedBlocks);
        bytes.addAndGet(movedBytes);
    }

    /** Ready slots waste memory. Bare ones waste only addresses and side tables, so it takes many more of them. */
    private boolean isWasteful(SizeClass sizeClass, Tolerance tolerance) {
        SlabList list = sizeClass.movable; // a sweep has just held the lock, so what is read here is recent
        long size = sizeClass.blockSize();
        // Stores fill eight ninths of a pool, which would be full before they had an eighth to spare.
        long allowed = list.takenSlots / tolerance.liveOverWaste / (sizeClass.hasHandles() ? 1 : 2);
        long vacant = list.slots - list.takenSlots;
        return sizeClass.loosenings != sizeClass.compactedAt
                && ((list.readySlots - allowed) * size >= granule
                        || (vacant - 8 * allowed) * size >= classes.geometry().slabSize());
    }
}
