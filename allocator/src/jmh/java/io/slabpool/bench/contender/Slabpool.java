package io.slabpool.bench.contender;

import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import io.slabpool.FixedPool;
import io.slabpool.Lease;
import io.slabpool.LocalCache;
import io.slabpool.Movable;
import io.slabpool.Pin;
import io.slabpool.Pool;
import io.slabpool.VariablePool;
import java.util.Optional;

/** The ways into a pool. Every setting but {@code max-size} has its default, unless a contender is named after it. */
public final class Slabpool {

    private Slabpool() {}

    public static FixedPool.Builder fixedPool(Demand demand) {
        return FixedPool.builder("benchmark", demand.largest()).maxSize(demand.maxSize());
    }

    public static VariablePool.Builder variablePool(Demand demand) {
        return VariablePool.builder("benchmark").maxSize(demand.maxSize());
    }

    /** Handles of a pool, written through {@code memory()} and {@code offset()}. */
    abstract static class PoolHandles<P extends Pool> extends Handles {

        final P pool;

        PoolHandles(P pool) {
            super(pool.memory());
            this.pool = pool;
        }

        @Override
        public void free(long handle) {
            pool.free(handle);
        }

        @Override
        public Optional<Pool> pool() {
            return Optional.of(pool);
        }

        @Override
        final long offset(long handle) {
            return pool.offset(handle);
        }
    }

    public static final class Fixed extends PoolHandles<FixedPool> {

        public Fixed(FixedPool pool) {
            super(pool);
        }

        @Override
        public long allocate(int size) {
            return pool.allocate();
        }
    }

    public static final class Variable extends PoolHandles<VariablePool> {

        public Variable(VariablePool pool) {
            super(pool);
        }

        @Override
        public long allocate(int size) {
            return pool.allocate(size);
        }
    }

    static final class Local extends PoolHandles<FixedPool> {

        private final LocalCache cache;

        Local(FixedPool pool) {
            super(pool);
            this.cache = pool.localCache();
        }

        @Override
        public long allocate(int size) {
            return cache.allocate();
        }

        @Override
        public void free(long handle) {
            cache.free(handle);
        }
    }

    record Leases(VariablePool source) implements Buffers<Lease> {

        @Override
        public Lease allocateAndWrite(int size, long value) {
            Lease lease = source.lease(size);
            lease.buffer().putLong(0, value);
            return lease;
        }

        @Override
        public void write(Lease lease, int at, long value) {
            lease.buffer().putLong(at, value);
        }

        @Override
        public void free(Lease lease) {
            lease.close();
        }
    }

    record Movables(VariablePool source) implements Buffers<Movable> {

        @Override
        public Optional<Pool> pool() {
            return Optional.of(source);
        }

        @Override
        public Movable allocateAndWrite(int size, long value) {
            Movable block = source.movable(size);
            write(block, 0, value);
            return block;
        }

        @Override
        public void write(Movable block, int at, long value) {
            try (Pin pin = block.pin()) {
                pin.segment().set(JAVA_LONG_UNALIGNED, at, value);
            }
        }

        @Override
        public void free(Movable block) {
            block.close();
        }
    }
}
