package io.slabpool.slab;

/** Whoever knows where the movable blocks of a size class are referred to, and so can move one. */
public interface BlockOwner {

    enum Outcome {
        MOVED,
        /** The owner will tell the size class when the block can move. */
        STAYS,
        /** It may be able to move in a moment. */
        BUSY
    }

    /**
     * Moves whatever is in a taken slot to a vacant one, which the caller then takes. The caller holds the size class's
     * lock, so this must wait for nobody.
     */
    Outcome move(Slab from, int source, Slab to, int target);
}
