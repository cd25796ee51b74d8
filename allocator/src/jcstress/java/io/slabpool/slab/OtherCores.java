package io.slabpool.slab;

/** Lets the races of other packages free without the lock. */
public final class OtherCores {

    private OtherCores() {}

    /** As if other cores had collided in a class, and had allocated last. */
    public static void allocatedLastIn(SizeClass sizeClass) {
        sizeClass.spreadOver(2);
        for (Shard shard : sizeClass.shards) {
            shard.lastCore = -1;
        }
    }
}
