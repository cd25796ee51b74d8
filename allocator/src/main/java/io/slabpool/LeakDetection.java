package io.slabpool;

/** How hard a pool looks for blocks that are never freed. Handles are checked at every level. */
public enum LeakDetection {

    /** Counts and logs no leak. Blocks still live when the pool closes are reported all the same. */
    OFF,

    /**
     * Tracks every spool and arena, and a sample of the leases and movable blocks: cheap enough for production. Where more
     * than about 50 spools or arenas close in a second, all are still counted, but only a sample know where they came from.
     */
    SAMPLED,

    /**
     * Tracks every lease, movable block and pin, and where every block was allocated and freed. Costs microseconds a
     * call.
     */
    FULL
}
