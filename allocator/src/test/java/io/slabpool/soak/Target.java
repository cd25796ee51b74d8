package io.slabpool.soak;

import io.slabpool.FixedPool;
import io.slabpool.Invariants;
import io.slabpool.Lease;
import io.slabpool.LocalCache;
import io.slabpool.Movable;
import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.VariablePool;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.ToLongFunction;

/** A pool of either kind under load. Every block is stamped on its way out, counted, and verified on its way back. */
final class Target {

    static final int EXCHANGE_SIZE = 256;

    /** Every block comes back within moments, so a wait that times out was forgotten. */
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    final Pool pool;

    private final ToLongFunction<SplittableRandom> sizes;
    private final boolean wiped;
    private final LongAdder allocations = new LongAdder();

    /** Where threads swap blocks. These outlive the threads that allocated them. */
    private final AtomicReferenceArray<Block> exchange = new AtomicReferenceArray<>(EXCHANGE_SIZE);

    Target(Pool pool, ToLongFunction<SplittableRandom> sizes) {
        this.pool = pool;
        this.sizes = sizes;
        this.wiped = pool.stats().wipeOnFree();
    }

    /** Allocates without waiting, through {@code local} unless that is null. Exhaustion is a failure. */
    Block allocate(SplittableRandom random, LocalCache local) {
        long size = sizes.applyAsLong(random);
        long handle;
        if (local != null) {
            handle = local.allocate();
        } else {
            handle = pool instanceof FixedPool fixed ? fixed.allocate() : ((VariablePool) pool).allocate(size);
        }
        return stamp(handle, null, null, size, random);
    }

    Block await(SplittableRandom random) throws InterruptedException {
        long size = sizes.applyAsLong(random);
        long handle = pool instanceof FixedPool fixed
                ? fixed.allocate(PATIENCE)
                : ((VariablePool) pool).allocate(size, PATIENCE);
        return stamp(handle, null, null, size, random);
    }

    Block lease(SplittableRandom random) throws InterruptedException {
        long size = sizes.applyAsLong(random);
        Lease lease =
                pool instanceof FixedPool fixed ? fixed.lease(PATIENCE) : ((VariablePool) pool).lease(size, PATIENCE);
        return stamp(Pool.NONE, lease, null, size, random);
    }

    Block movable(SplittableRandom random) {
        long size = sizes.applyAsLong(random);
        Movable movable = pool instanceof FixedPool fixed ? fixed.movable() : ((VariablePool) pool).movable(size);
        return stamp(Pool.NONE, null, movable, size, random);
    }

    /** Checks a movable block's stamp, and gives it a new one, which a move must not lose. */
    Block restamp(Block block, SplittableRandom random) {
        block.verify(pool);
        Block restamped = new Block(Pool.NONE, null, block.movable(), block.size(), random.nextLong() | 1);
        restamped.write(pool);
        return restamped;
    }

    /** Grows a block, checks that its stamp came along, and shrinks it again. */
    Block stretch(Block block, SplittableRandom random) {
        for (long size : new long[] {block.size() + sizes.applyAsLong(random), block.size()}) {
            long handle = ((VariablePool) pool).reallocate(block.handle(), size);
            allocations.add(handle == block.handle() ? 0 : 1);
            block = block.movedTo(handle);
            block.verify(pool);
        }
        return block;
    }

    void free(Block block, LocalCache local) {
        block.verify(pool);
        if (block.movable() != null) {
            block.movable().close();
        } else if (block.lease() != null) {
            block.lease().close();
        } else if (local != null) {
            local.free(block.handle());
        } else {
            pool.free(block.handle());
        }
    }

    /** Leaves a block for another thread, and returns the one that lay there, or null. */
    Block swap(Block block, SplittableRandom random) {
        return exchange.getAndSet(random.nextInt(EXCHANGE_SIZE), block);
    }

    /** At rest: checks the pool's invariants, and its counts against those kept here. */
    void check() {
        Invariants.check(pool);
        long live = 0;
        for (int index = 0; index < EXCHANGE_SIZE; index++) {
            live += exchange.get(index) != null ? 1 : 0;
        }
        PoolStats stats = pool.stats();
        requireEqual(stats.liveBlocks(), live, "live blocks");
        requireEqual(stats.allocations(), allocations.sum(), "allocations");
        requireEqual(stats.openPins(), 0, "open pins");
        requireEqual(stats.exhaustions(), 0, "exhaustions");
    }

    /** At rest: frees the last blocks, after which a trim must leave nothing. */
    void emptyAndCheck() {
        for (int index = 0; index < EXCHANGE_SIZE; index++) {
            Block block = exchange.getAndSet(index, null);
            if (block != null) {
                free(block, null);
            }
        }
        pool.trim();
        PoolStats stats = pool.stats();
        if (!stats.backEnd().equals("arena")) {
            requireEqual(stats.committedBytes(), 0, "committed bytes after the last trim");
            requireEqual(stats.sideTableBytes(), 0, "side table bytes after the last trim");
        }
        check();
    }

    private Block stamp(long handle, Lease lease, Movable movable, long size, SplittableRandom random) {
        allocations.increment();
        Block block = new Block(handle, lease, movable, size, random.nextLong() | 1);
        if (wiped) {
            block.verifyWiped(pool);
        }
        block.write(pool);
        return block;
    }

    private void requireEqual(long actual, long expected, String what) {
        if (actual != expected) {
            throw new AssertionError(pool + " has " + actual + " " + what + ", not " + expected);
        }
    }
}
