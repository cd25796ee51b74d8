package io.slabpool.slab;

/** Damage done below the size classes, for the checker to find. */
public final class SlabFaults {

    private SlabFaults() {}

    public static void flipReadyBit(Slabs slabs) {
        slabs.slabOf(0).ready[0] ^= 1;
    }

    public static void misfile(Slabs slabs) {
        Slab slab = slabs.slabOf(0);
        slab.shard().stationary.ready.remove(slab);
        slab.shard().stationary.ready.add(slab, SlabList.FULL);
    }

    public static void loseSlot(SizeClass sizeClass) {
        sizeClass.refill(new long[1], 1, 0, false);
    }

    public static void loseSpan(Slabs slabs) {
        slabs.freeSpans.take(1);
    }

    public static void loseQuota(Slabs slabs) {
        slabs.quota.take(1, 1, 1);
    }

    public static void vacateAllPages(Slabs slabs) {
        slabs.region.vacate(0, slabs.region.size());
    }

    public static void vacateAllStates(Slabs slabs) {
        slabs.states().region.vacate(0, slabs.states().region.size());
    }

    public static void claimLastPage(Slabs slabs) {
        slabs.region.claim(slabs.maxSize() - 1, slabs.maxSize());
    }

    public static void claimLastStates(Slabs slabs) {
        slabs.states().claim(slabs.numbers().end() - 1, slabs.numbers().end());
    }
}
