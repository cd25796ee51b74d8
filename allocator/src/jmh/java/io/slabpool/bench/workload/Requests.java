package io.slabpool.bench.workload;

import io.slabpool.bench.contender.Allocator;
import io.slabpool.bench.contender.Blocks;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import java.util.Arrays;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;

/**
 * Starts a batch of virtual threads, each of which takes some small buffers, one after the other, and ends. To park
 * without the cost of a timer, they pass a baton round: each wakes the next and parks until the baton returns.
 */
public final class Requests implements Step {

    private static final int THREADS = 32;
    private static final int[] SIZES = Seeded.logUniform(16, 512);
    private static final ThreadFactory VIRTUAL = Thread.ofVirtual().factory();

    private final int leases;
    private final boolean parking;
    private final Blocks[] tables = new Blocks[THREADS];
    private final Thread[] threads = new Thread[THREADS];
    private int nextSize;
    private volatile int baton;

    private Requests(Allocator allocator, int leases, boolean parking) {
        this.leases = leases;
        this.parking = parking;
        Arrays.setAll(tables, _ -> allocator.blocks(1));
    }

    public static Workload of(Contender contender, int leases, boolean parking) {
        Allocator allocator = contender.open(new Demand(16, 512, THREADS));
        return _ -> new Requests(allocator, leases, parking);
    }

    @Override
    public int step() {
        baton = -1;
        for (int i = 0; i < THREADS; i++) {
            int place = i;
            int firstSize = nextSize;
            nextSize += leases;
            threads[i] = VIRTUAL.newThread(() -> serve(place, firstSize));
            threads[i].start();
        }
        if (parking) {
            passBaton(0);
        }
        try {
            for (int i = THREADS - 1; i >= 0; i--) {
                threads[i].join();
            }
        } catch (InterruptedException e) {
            throw new IllegalStateException(e);
        }
        return THREADS * leases;
    }

    private void serve(int place, int firstSize) {
        Blocks table = tables[place];
        for (int lease = 0; lease < leases; lease++) {
            while (parking && baton != place) {
                LockSupport.park();
            }
            table.allocate(0, SIZES[(firstSize + lease) & (Seeded.SIZES - 1)]);
            table.free(0);
            if (parking) {
                passBaton((place + 1) % THREADS);
            }
        }
    }

    private void passBaton(int place) {
        Thread next = threads[place];
        baton = place;
        LockSupport.unpark(next);
    }
}
