package io.slabpool;

import static io.slabpool.Pool.NONE;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.slabpool.limit.Rechecks;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.logging.Level;
import java.util.logging.Logger;

/**
 * Where a race starts: a pool of two slabs with a stamped block in every slot. A test frees what it wants vacant, keeps
 * {@link #blocks} up to date, and ends on {@link #audit}.
 *
 * <p>A run has millions of races, so a pool that passes its audit is used again.
 */
final class FullPool {

    static final int SLOTS_PER_SLAB = 4;
    static final int SLOTS = 2 * SLOTS_PER_SLAB;

    /** A wait that lasts half as long was not woken, however busy the machine is. */
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    private static final int SLOT_SIZE = ZeroingBackEnd.PAGE / SLOTS_PER_SLAB;
    private static final long STAMP = 0x5AB_900L;
    private static final Queue<FullPool> SPARE = new ConcurrentLinkedQueue<>();
    private static final Logger LOG = Logger.getLogger("io.slabpool");

    static {
        LOG.setLevel(Level.OFF); // pools are closed with live blocks on purpose
    }

    final DefaultFixedPool pool = (DefaultFixedPool) FixedPool.builder("race", SLOT_SIZE)
            .slabSize(ZeroingBackEnd.PAGE)
            .maxSize(SLOTS * SLOT_SIZE)
            .backEnd(new ZeroingBackEnd())
            .unattended()
            .build();

    /** The blocks that the test owns, at first in address order; {@code NONE} for one that it has given up. */
    final long[] blocks = new long[SLOTS];

    private long clock;

    private FullPool() {
        Rechecks.turnOff(pool.admission);
        pool.upkeep.run(clock);
        String refused = fill();
        if (!refused.equals("whole")) {
            throw new AssertionError("In a new pool, " + refused);
        }
    }

    static FullPool borrow() {
        FullPool spare = SPARE.poll();
        return spare != null ? spare : new FullPool();
    }

    void free(int index) {
        pool.free(blocks[index]);
        blocks[index] = NONE;
    }

    void freeRange(int from, int to) {
        for (int index = from; index < to; index++) {
            free(index);
        }
    }

    /** Makes the calling thread busy enough to get a cache, which it leaves empty. */
    void earnCache() {
        for (int cycle = 0; cycle < 9; cycle++) {
            free(0);
            keep(0, pool.allocate());
        }
    }

    /** Stamps a new block and keeps it. */
    String keep(int index, long handle) {
        if (handle == NONE) {
            return "exhausted";
        }
        pool.segment(handle).set(JAVA_LONG, 0, STAMP);
        blocks[index] = handle;
        return "allocated";
    }

    String allocate(int index) {
        try {
            return keep(index, pool.tryAllocate());
        } catch (IllegalStateException _) {
            return "closed";
        }
    }

    String await(int index) {
        long start = System.nanoTime();
        String outcome;
        try {
            outcome = keep(index, pool.allocate(PATIENCE));
        } catch (PoolExhaustedException _) {
            outcome = "timed out";
        } catch (IllegalStateException _) {
            outcome = "closed";
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
        return System.nanoTime() - start < PATIENCE.toNanos() / 2 ? outcome : "overslept";
    }

    /** Does what the housekeeper does when a sweep is due, and its releases. One thread at a time. */
    void sweep() {
        do {
            clock += Duration.ofHours(1).toNanos();
            pool.upkeep.run(clock);
        } while (pool.slabs.releasesDue() > 0);
    }

    /** Returns "whole" if the kept blocks are intact, and freeing them makes each slot available exactly once. */
    String audit() {
        String refused;
        try {
            refused = freeAll();
            if (refused.equals("whole")) {
                refused = fill();
            }
        } catch (RuntimeException e) {
            return "the audit met " + e.getClass().getSimpleName(); // as an outcome, it shows what the actors saw
        }
        if (refused.equals("whole")) {
            SPARE.add(this);
        }
        return refused;
    }

    /** The half of an audit that a closed pool can take. */
    String freeAll() {
        for (long block : blocks) {
            if (block != NONE && pool.memory().get(JAVA_LONG, pool.offset(block)) != STAMP) {
                return "a live block lost its bytes";
            }
            if (block != NONE && !pool.tryFree(block)) {
                return "a live handle was rejected";
            }
        }
        return "whole";
    }

    private String fill() {
        int seen = 0;
        for (long block = pool.tryAllocate(); block != NONE; block = pool.tryAllocate()) {
            int index = (int) (pool.offset(block) / SLOT_SIZE);
            if ((seen & 1 << index) != 0) {
                return "a slot was handed out twice";
            }
            seen |= 1 << index;
            keep(index, block);
        }
        if (Integer.bitCount(seen) != SLOTS) {
            return "a slot was lost";
        }
        return pool.slabs.committedBytes() == SLOTS * SLOT_SIZE ? "whole" : "a page in use counts as released";
    }
}
