package io.slabpool.bench.workload;

import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * One thread allocates and another frees. The table of blocks is the ring between them, and each publishes its place
 * once per batch, so the hand-over costs little and is the same for every contender.
 */
public final class HandOver implements Workload {

    private static final int BATCH = 64;
    private static final int RING = 16 * BATCH;

    // Places in the array of counts, two cache lines apart.
    private static final int ALLOCATED = 16;
    private static final int FREED = 32;

    private final AtomicLongArray counts = new AtomicLongArray(48);
    private final Blocks ring;

    public HandOver(Contender contender) {
        ring = contender.open(Demand.fixed(64, RING)).blocks(RING);
    }

    @Override
    public Step worker(int number) {
        return number == 0 ? this::allocateBatch : this::freeBatch;
    }

    private int allocateBatch() {
        long allocated = counts.getPlain(ALLOCATED);
        awaitChange(FREED, allocated - RING);
        int first = (int) (allocated % RING);
        for (int index = first; index < first + BATCH; index++) {
            ring.allocate(index, 64);
        }
        counts.setRelease(ALLOCATED, allocated + BATCH);
        return BATCH;
    }

    private int freeBatch() {
        long freed = counts.getPlain(FREED);
        awaitChange(ALLOCATED, freed);
        int first = (int) (freed % RING);
        for (int index = first; index < first + BATCH; index++) {
            ring.free(index);
        }
        counts.setRelease(FREED, freed + BATCH);
        return BATCH;
    }

    /** A long wait means that the other thread is not running, as happens while several JVMs warm up. */
    @SuppressWarnings("ThreadPriorityCheck")
    private void awaitChange(int place, long count) {
        for (int spins = 0; counts.getAcquire(place) == count; spins++) {
            if (spins < 1000) {
                Thread.onSpinWait();
            } else {
                Thread.yield();
            }
        }
    }
}
