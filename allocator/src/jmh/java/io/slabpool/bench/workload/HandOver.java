package io.slabpool.bench.workload;

import io.netty.util.concurrent.FastThreadLocalThread;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import java.util.concurrent.atomic.AtomicLongArray;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * One thread allocates and another frees. The table of blocks is the ring between them, and each publishes its place
 * once per batch, so the hand-over costs little and is the same for every contender.
 */
@State(Scope.Thread)
public class HandOver {

    public static final int BATCH = 64;

    private static final int RING = 16 * BATCH;

    // Places in the array of counts, two cache lines apart.
    private static final int ALLOCATED = 16;
    private static final int FREED = 32;

    @Param("FIXED_POOL")
    public Contender contender;

    private final AtomicLongArray counts = new AtomicLongArray(48);
    private Blocks ring;
    private Thread freeing;

    @Setup
    public void start() {
        ring = contender.open(Demand.fixed(FixedSize.SIZE, RING)).blocks(RING);
        freeing = Thread.currentThread() instanceof FastThreadLocalThread
                ? new FastThreadLocalThread(this::freeBatches)
                : new Thread(this::freeBatches);
        freeing.start();
    }

    @TearDown
    public void stop() throws InterruptedException {
        freeing.interrupt();
        freeing.join();
    }

    @Benchmark
    public void allocateBatch() {
        long allocated = counts.getPlain(ALLOCATED);
        while (allocated - counts.getAcquire(FREED) == RING) {
            if (!freeing.isAlive()) {
                throw new IllegalStateException("The freeing thread has failed");
            }
            Thread.onSpinWait();
        }
        int first = (int) (allocated % RING);
        for (int index = first; index < first + BATCH; index++) {
            ring.allocate(index, FixedSize.SIZE);
        }
        counts.setRelease(ALLOCATED, allocated + BATCH);
    }

    private void freeBatches() {
        while (!Thread.interrupted()) {
            freeBatch();
        }
    }

    private void freeBatch() {
        long freed = counts.getPlain(FREED);
        if (freed == counts.getAcquire(ALLOCATED)) {
            Thread.onSpinWait();
            return;
        }
        int first = (int) (freed % RING);
        for (int index = first; index < first + BATCH; index++) {
            ring.free(index);
        }
        counts.setRelease(FREED, freed + BATCH);
    }
}
