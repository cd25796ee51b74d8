package io.slabpool.slab;

import java.util.Arrays;

/** Stands in for the other cores of a large machine. */
public final class Shards {

    private static final int COUNT = 4;
    private static final int ANOTHER_CORE = -1;

    private Shards() {}

    /** As if other cores had collided in every class and had allocated last, so that the next frees are remote. */
    public static void spread(SizeClasses classes) {
        for (SizeClass sizeClass : classes.withEntryClasses()) {
            sizeClass.spreadOver(COUNT);
            for (Shard shard : sizeClass.shards) {
                shard.lastCore = ANOTHER_CORE;
            }
        }
    }

    /** As if the calling thread had moved to another core. Only for a pool that no other thread uses. */
    public static void rotate(SizeClasses classes) {
        spread(classes);
        for (SizeClass sizeClass : classes.withEntryClasses()) {
            Shard[] shards = sizeClass.shards;
            Shard first = shards[0];
            System.arraycopy(shards, 1, shards, 0, shards.length - 1);
            shards[shards.length - 1] = first;
        }
    }

    public static void whileLocked(SizeClass sizeClass, Runnable work) {
        Shard first = sizeClass.shards[0];
        first.lock.lock();
        try {
            work.run();
        } finally {
            first.lock.unlock();
        }
    }

    public static boolean anyIsLocked(SizeClasses classes) {
        return classes.large().lock.isLocked()
                || classes.withEntryClasses().stream()
                        .flatMap(sizeClass -> Arrays.stream(sizeClass.shards))
                        .anyMatch(shard -> shard.lock.isLocked());
    }

    public static void whileLargeBlocksAreLocked(SizeClasses classes, Runnable work) {
        classes.large().lock.lock();
        try {
            work.run();
        } finally {
            classes.large().lock.unlock();
        }
    }

    public static boolean hasExcess(Slabs slabs) {
        return slabs.region.hasExcess();
    }

    public static boolean isSpread(SizeClass sizeClass) {
        return sizeClass.isSpread();
    }
}
