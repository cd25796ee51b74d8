package io.slabpool.slab;

import io.slabpool.event.PoolEvents;
import io.slabpool.os.Cells;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** When a pool's movable blocks are worth moving, and how many have been. A {@link Compactor} or a {@link Slide} moves them. Thread-safe. */
public final class Compaction {

    /** How much waste a shard may have before its blocks move. */
    public enum Tolerance {
        /** For the background: an eighth of what is live, so that ordinary churn moves nothing. */
        USUAL(8, "background"),
        /** For a trim. */
        LOW(32, "trim"),
        /** For a pool that is about to refuse. */
        NONE(Long.MAX_VALUE, "limit");

        private final long liveOverWaste;
        private final String cause;

        Tolerance(long liveOverWaste, String cause) {
            this.cause = cause;
            this.liveOverWaste = liveOverWaste;
        }
    }

    /** Something that is done in steps of some tens of microseconds. */
    interface Work {

        /** Takes a step, and returns whether there are more. */
        boolean step();
    }

    /** The work that was found. For one thread at a time. */
    public final class Pass {
        private final Queue<Work> work = new ArrayDeque<>();
        private final Start start = start();

        public boolean isOver() {
            return work.isEmpty();
        }

        /** Takes a step of some tens of microseconds. */
        public void step() {
            if (!work.element().step()) {
                work.remove();
                if (isOver()) {
                    report(Tolerance.USUAL, start);
                }
            }
        }
    }

    private record Start(long nanoTime, long blocks, long bytes) {}

    /** A look at the pages that have come free costs about as much as a step. */
    private static final int STEPS_PER_LOOK = 16;

    private static final int SMALL_PAGE = 4096;

    private final SizeClasses classes;
    private final PoolEvents events;
    private final long granule;
    private final AtomicLong blocks = new AtomicLong();
    private final AtomicLong bytes = new AtomicLong();

    /** The count of chances that the last whole slide began with. */
    private volatile long slidAt;

    public Compaction(SizeClasses classes, PoolEvents events) {
        this.events = events;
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
            for (Shard shard : sizeClass.shards) {
                if (isWasteful(shard, tolerance)) {
                    pass.work.add(new Compactor(shard, classes.slabs(), this));
                }
            }
        }
        if (areSlabsScattered(tolerance)) {
            pass.work.add(slide());
        }
        return pass;
    }

    /** Compacts one shard after another until {@code enough} says so, which it is asked after every few steps. */
    public void runUntil(Tolerance tolerance, BooleanSupplier enough) {
        Start start = start();
        compactUntil(tolerance, enough);
        report(tolerance, start);
    }

    /** For a pool that is about to refuse a block longer than its gaps. */
    public void slideUntil(BooleanSupplier enough) {
        if (areSlabsScattered(Tolerance.NONE)) {
            Start start = start();
            runUntil(slide(), classes::sweep, enough);
            report(Tolerance.NONE, start);
        }
    }

    private void compactUntil(Tolerance tolerance, BooleanSupplier enough) {
        for (SizeClass sizeClass : classes.withEntryClasses()) {
            for (Shard shard : sizeClass.shards) {
                if (isWasteful(shard, tolerance)
                        && runUntil(new Compactor(shard, classes.slabs(), this), shard::sweep, enough)) {
                    return;
                }
            }
        }
        if (tolerance != Tolerance.NONE && areSlabsScattered(tolerance)) {
            runUntil(slide(), classes::sweep, enough);
        }
    }

    private static boolean runUntil(Work work, Runnable sweep, BooleanSupplier enough) {
        for (boolean more = true; more; ) {
            for (int step = 0; more && step < STEPS_PER_LOOK; step++) {
                more = work.step();
            }
            sweep.run();
            if (enough.getAsBoolean()) {
                return true;
            }
        }
        return false;
    }

    private Start start() {
        return new Start(System.nanoTime(), blocks.get(), bytes.get());
    }

    private void report(Tolerance tolerance, Start start) {
        if (blocks.get() > start.blocks) {
            events.compacted(
                    tolerance.cause,
                    blocks.get() - start.blocks,
                    bytes.get() - start.bytes,
                    System.nanoTime() - start.nanoTime);
        }
    }

    void count(long movedBlocks, long movedBytes) {
        blocks.addAndGet(movedBlocks);
        bytes.addAndGet(movedBytes);
    }

    /** Only a slide that runs to its end has taken the chances that there were at its start. */
    private Work slide() {
        long chances = classes.slabs().chancesToSlide.get();
        Slide slide = new Slide(classes.slabs(), this);
        return () -> {
            boolean more = slide.step();
            if (!more) {
                slidAt = chances;
            }
            return more;
        };
    }

    private boolean areSlabsScattered(Tolerance tolerance) {
        Slabs slabs = classes.slabs();
        boolean largePages = slabs.region.pageSize() > SMALL_PAGE;
        if (slabs.chancesToSlide.get() == slidAt
                || classes.withEntryClasses().stream().noneMatch(SizeClass::hasMovables)) {
            return false;
        }
        if (tolerance == Tolerance.NONE) {
            return !classes.geometry().isFixed() && (largePages || slabs.region.size() < 2 * slabs.maxSize());
        }
        long backed = slabs.backedBytes();
        long states = classes.all().stream().mapToLong(SizeClass::takenSlots).sum() * Cells.BYTES;
        long waste = slabs.region.bytesInUse() + slabs.states().region.bytesInUse() - backed - states;
        return largePages && waste > backed / Tolerance.USUAL.liveOverWaste;
    }

    /** Ready slots waste memory. Bare ones waste only addresses and side tables, so it takes many more of them. */
    private boolean isWasteful(Shard shard, Tolerance tolerance) {
        SlabList list = shard.movable; // a sweep has just held the lock, so what is read here is recent
        long size = shard.sizeClass.blockSize();
        // Stores fill eight ninths of a pool, which would be full before they had an eighth to spare.
        long allowed = list.takenSlots / tolerance.liveOverWaste / (shard.sizeClass.hasHandles() ? 1 : 2);
        long vacant = list.slots - list.takenSlots;
        return shard.loosenings != shard.compactedAt
                && ((list.readySlots - allowed) * size >= granule
                        || (vacant - 8 * allowed) * size >= classes.geometry().slabSize());
    }
}
