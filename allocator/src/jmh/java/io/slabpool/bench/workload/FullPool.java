package io.slabpool.bench.workload;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;

/** A pool of 64 MiB that has been filled until it refused: with blocks of 1 KiB if fixed, or else of mixed sizes. */
public final class FullPool {

    private static final long LIMIT = 64 << 20;
    private static final int MOST_BLOCKS = 1 << 17;
    private static final int[] SIZES = Seeded.logUniform(MOST_BLOCKS, 64, 64 << 10);

    private final Pool pool;
    private final long[] handles = new long[MOST_BLOCKS];
    private int count;

    /** Before it is filled, {@code bystanders} threads use it, and they then park for good. */
    public FullPool(Contender contender, int bystanders) {
        pool = contender.open(new Demand(1024, 1024, MOST_BLOCKS, LIMIT)).pool().orElseThrow();
        Semaphore parked = new Semaphore(0);
        for (int thread = 0; thread < bystanders; thread++) {
            int first = thread * 256;
            Thread.ofPlatform().daemon().start(() -> {
                IntStream.range(first, first + 256).forEach(index -> free(tryAllocate(index)));
                parked.release();
                new Semaphore(0).acquireUninterruptibly();
            });
        }
        parked.acquireUninterruptibly(bystanders);
        while ((handles[count] = tryAllocate(count)) != Pool.NONE) {
            count++;
        }
    }

    /** Asks again and again for the block that was refused. Should one fit after all, it is kept. */
    public Step refusals() {
        return () -> {
            int refused = 0;
            for (int i = 0; i < 16; i++) {
                refused += tryAllocate(count) == Pool.NONE ? 1 : 0;
            }
            return refused;
        };
    }

    /** Keeps {@code percent} of the blocks. Each step frees a twentieth of what fitted, at random, and takes it again. */
    public Step churn(int percent) {
        int[] order = Seeded.order(count * percent / 100);
        for (int index = order.length; index < count; index++) {
            pool.free(handles[index]);
        }
        int batch = count / 20;
        return new Step() {
            private int first;

            @Override
            public int step() {
                for (int i = first; i < first + batch; i++) {
                    free(handles[order[i]]);
                }
                for (int i = first; i < first + batch; i++) {
                    handles[order[i]] = tryAllocate(order[i]);
                }
                free(tryAllocate(count));
                first = first + 2 * batch > order.length ? 0 : first + batch;
                return batch;
            }
        };
    }

    private long tryAllocate(int index) {
        return pool instanceof FixedPool fixed ? fixed.tryAllocate() : ((VariablePool) pool).tryAllocate(SIZES[index]);
    }

    private void free(long handle) {
        if (handle != Pool.NONE) {
            pool.free(handle);
        }
    }
}
