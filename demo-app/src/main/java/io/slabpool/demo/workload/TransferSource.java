package io.slabpool.demo.workload;

import io.slabpool.Lease;
import io.slabpool.PoolExhaustedException;
import io.slabpool.VariablePool;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.stereotype.Component;

/** Buffers for messages in flight, held by lease. Most messages are small, and most bytes are in the few large ones. */
@Component
final class TransferSource implements Source {

    private static final int KIB = 1024;

    private final VariablePool pool;
    private final long largest;

    TransferSource(@Qualifier("io") VariablePool pool) {
        this.pool = pool;
        this.largest = pool.stats().maxBytes();
    }

    @Override
    public String poolName() {
        return pool.name();
    }

    @Override
    public @Nullable Block allocate(RandomGenerator random) {
        return lease(nextSize(random));
    }

    /** Returns a block, or null if the pool is at its limit. */
    @Nullable
    Block lease(long size) {
        try {
            Lease lease = pool.lease(Math.min(size, largest));
            return new Block(lease.segment(), lease::close);
        } catch (PoolExhaustedException _) {
            return null;
        }
    }

    private static int nextSize(RandomGenerator random) {
        int percentile = random.nextInt(100);
        if (percentile < 55) {
            return random.nextInt(64, KIB);
        }
        if (percentile < 88) {
            return random.nextInt(KIB, 16 * KIB);
        }
        return percentile < 99 ? random.nextInt(16 * KIB, 128 * KIB) : random.nextInt(128 * KIB, 1024 * KIB);
    }
}
