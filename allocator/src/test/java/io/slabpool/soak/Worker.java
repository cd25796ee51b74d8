package io.slabpool.soak;

import io.slabpool.FixedPool;
import io.slabpool.LocalCache;
import io.slabpool.VariablePool;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;

/** One thread's share of a round. An operation is one allocation, free, move or rewrite, or one call of a store. */
@SuppressWarnings("ThreadPriorityCheck") // it yields to vary the schedule, and relies on none
final class Worker implements Callable<Long> {

    private static final int MOST_HELD = 2048;

    private final Targets targets;
    private final SplittableRandom random;
    private final long quota;
    private final List<Block> fixedBlocks = new ArrayList<>();
    private final List<Block> variableBlocks = new ArrayList<>();
    private long operations;

    Worker(Targets targets, SplittableRandom random, long quota) {
        this.targets = targets;
        this.random = random;
        this.quota = quota;
    }

    /** Returns how many operations it made. */
    @Override
    public Long call() throws InterruptedException {
        // Half are left open, so that the pool has to take their slots back from a dead thread.
        LocalCache local = ((FixedPool) targets.fixed().pool).localCache();
        while (operations < quota && !Thread.currentThread().isInterrupted()) {
            switch (random.nextInt(18)) {
                case 0, 1, 2, 3 -> churn(targets.fixed(), fixedBlocks, null);
                case 4, 5, 6 -> churn(targets.fixed(), fixedBlocks, local);
                case 7, 8, 9, 10 -> churn(targets.variable(), variableBlocks, null);
                case 11 -> revisit(targets.fixed(), fixedBlocks);
                case 12 -> revisit(targets.variable(), variableBlocks);
                case 13 -> takeTheLastSlots(targets.exact());
                case 14 -> queueAt(targets.tightFixed());
                case 15, 16 -> operations += targets.stores().use(random);
                default -> queueAt(targets.tightVariable());
            }
            Thread.yield(); // or a virtual thread would keep its carrier to the end
        }
        freeDownTo(0, targets.fixed(), fixedBlocks, local);
        freeDownTo(0, targets.variable(), variableBlocks, null);
        if (random.nextBoolean()) {
            local.close();
        }
        return operations;
    }

    /** Grows and shrinks in waves of every height, from those that stay in a cache to those that empty slabs. */
    private void churn(Target target, List<Block> held, LocalCache local) throws InterruptedException {
        int height = MOST_HELD >> random.nextInt(12);
        for (long end = operations + 2 * MOST_HELD; operations < end; ) {
            for (int goal = 1 + random.nextInt(height); held.size() < goal; operations++) {
                held.add(
                        switch (random.nextInt(16)) {
                            case 0 -> target.lease(random);
                            case 1, 2, 3 -> target.movable(random);
                            default -> target.allocate(random, local);
                        });
            }
            freeDownTo(random.nextInt(held.size()), target, held, local);
        }
    }

    private void freeDownTo(int count, Target target, List<Block> held, LocalCache local) {
        while (held.size() > count) {
            Block block = held.set(random.nextInt(held.size()), held.getLast());
            held.removeLast();
            if (random.nextInt(8) == 0) {
                block = target.swap(block, random);
            }
            if (block != null) {
                target.free(block, local);
                operations++;
            }
        }
    }

    private void revisit(Target target, List<Block> held) {
        for (int index = 0; index < held.size(); index++) {
            Block block = held.get(index);
            if (block.movable() != null) {
                held.set(index, target.restamp(block, random));
            } else if (block.hasHandle() && target.pool instanceof VariablePool && random.nextInt(4) == 0) {
                held.set(index, target.stretch(block, random));
            } else if (block.hasHandle()) {
                held.set(index, block.movedTo(target.pool.relocate(block.handle())));
            }
            operations++;
        }
    }

    private void takeTheLastSlots(Target target) {
        for (int turn = 0; turn < 256; turn++) {
            holdBriefly(target, random.nextInt(32) == 0 ? target.movable(random) : target.allocate(random, null));
        }
    }

    /** Holds nothing else of this pool while it waits, so the waiters cannot deadlock each other. */
    private void queueAt(Target target) throws InterruptedException {
        for (int turn = 0; turn < 64; turn++) {
            holdBriefly(target, random.nextBoolean() ? target.lease(random) : target.await(random));
        }
    }

    private void holdBriefly(Target target, Block block) {
        if (random.nextInt(4) == 0) {
            Thread.yield();
        }
        target.free(block, null);
        operations += 2;
    }
}
