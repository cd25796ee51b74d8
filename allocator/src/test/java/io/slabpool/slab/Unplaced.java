package io.slabpool.slab;

/** A movable block that is in no pool. */
public final class Unplaced extends MovableBlock {
    private Unplaced() {
        super(SlotStates.NONE);
    }

    /** Returns what ends the move. */
    public static Runnable beginAMove() {
        Unplaced block = new Unplaced();
        block.beginMove();
        return () -> block.endMove(SlotStates.NONE);
    }
}
