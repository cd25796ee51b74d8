package io.slabpool.demo.workload;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.stereotype.Component;

/** Records of one size, held by handle. */
@Component
final class OrderSource implements Source {

    private final FixedPool pool;

    OrderSource(@Qualifier("orders") FixedPool pool) {
        this.pool = pool;
    }

    @Override
    public String poolName() {
        return pool.name();
    }

    @Override
    public @Nullable Block allocate(RandomGenerator random) {
        long handle = pool.tryAllocate();
        return handle == Pool.NONE ? null : new Block(pool.segment(handle), () -> pool.free(handle));
    }
}
