package io.slabpool.support;

import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;

/**
 * A sum that most platform threads add to with no atomic instruction, because the first to come to a cell keeps it.
 * Exact whenever nobody is adding.
 */
public final class Tally {

    private static final int CELLS = 128;

    /** A cell is a thread's id and its count, and takes a cache line. */
    private static final int CELL_LENGTH = 8;

    private final AtomicLongArray cells = new AtomicLongArray(CELLS * CELL_LENGTH);
    private final LongAdder others = new LongAdder();

    public void add(long amount) {
        Thread thread = Thread.currentThread();
        long id = thread.threadId();
        int cell = ((int) id & (CELLS - 1)) * CELL_LENGTH;
        long owner = cells.getPlain(cell);
        if (owner == id || (owner == 0 && !thread.isVirtual() && cells.compareAndSet(cell, 0, id))) {
            cells.setOpaque(cell + 1, cells.getPlain(cell + 1) + amount);
        } else {
            others.add(amount);
        }
    }

    public long sum() {
        long sum = others.sum();
        for (int cell = 0; cell < cells.length(); cell += CELL_LENGTH) {
            sum += cells.getOpaque(cell + 1);
        }
        return sum;
    }
}
