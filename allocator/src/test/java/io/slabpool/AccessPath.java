package io.slabpool;

import io.slabpool.Client.Block;
import java.time.Duration;
import java.util.function.BiFunction;
import java.util.function.Supplier;

/** The ways to get a block and give it back. */
enum AccessPath {
    FIXED_HANDLES,
    LOCAL_CACHE,
    FIXED_LEASES,
    VARIABLE_HANDLES,
    VARIABLE_LEASES;

    private interface Waiting<T> {
        T within(Duration timeout) throws InterruptedException;
    }

    PoolBuilder<?> builder(String name, long blockSize) {
        return this == VARIABLE_HANDLES || this == VARIABLE_LEASES
                ? VariablePool.builder(name)
                : FixedPool.builder(name, blockSize);
    }

    Client clientOf(Pool pool, long size) {
        return switch (pool) {
            case FixedPool fixed when this == LOCAL_CACHE -> new Local(fixed);
            case FixedPool fixed when this == FIXED_LEASES -> leases(pool, fixed::lease, fixed::lease);
            case FixedPool fixed -> handles(pool, fixed::allocate, fixed::allocate);
            case VariablePool variable
            when this == VARIABLE_LEASES ->
                leases(pool, () -> variable.lease(size), timeout -> variable.lease(size, timeout));
            case VariablePool variable ->
                handles(pool, () -> variable.allocate(size), timeout -> variable.allocate(size, timeout));
            default -> throw new IllegalArgumentException(pool.toString());
        };
    }

    private static Client handles(Pool pool, Supplier<Long> now, Waiting<Long> waiting) {
        return client(pool, now, waiting, Client::blockOf);
    }

    private static Client leases(Pool pool, Supplier<Lease> now, Waiting<Lease> waiting) {
        return client(pool, now, waiting, (_, lease) -> new Block(Pool.NONE, lease.segment(), lease::close));
    }

    private static <T> Client client(
            Pool pool, Supplier<T> now, Waiting<T> waiting, BiFunction<Client, T, Block> wrap) {
        return new Client(pool) {
            @Override
            Block allocate() {
                return wrap.apply(this, now.get());
            }

            @Override
            Block allocate(Duration timeout) throws InterruptedException {
                return wrap.apply(this, waiting.within(timeout));
            }
        };
    }

    /** The thread that made it goes through a local cache. Other threads, and those who wait, go to the pool. */
    private static final class Local extends Client {

        private final FixedPool fixed;
        private final Thread owner = Thread.currentThread();
        private LocalCache cache;

        Local(FixedPool pool) {
            super(pool);
            fixed = pool;
            cache = pool.localCache();
        }

        @Override
        Block allocate() {
            return blockOf(owner.equals(Thread.currentThread()) ? cache.allocate() : fixed.allocate());
        }

        @Override
        Block allocate(Duration timeout) throws InterruptedException {
            return blockOf(fixed.allocate(timeout));
        }

        @Override
        void free(long handle) {
            if (owner.equals(Thread.currentThread())) {
                cache.free(handle);
            } else {
                fixed.free(handle);
            }
        }

        @Override
        void letGo() {
            cache.close();
            cache = fixed.localCache();
        }
    }
}
