package io.slabpool;

/** How hard a pool looks for blocks that are never freed. Handles are checked at every level. */
public enum LeakDetection {

    /** Tracks nothing. Blocks still live when the pool closes are reported all the same. */
    OFF,

    /** Tracks one lease in 256, and on average at most 50 a second: cheap enough for production. */
    SAMPLED,

    /**
     * Tracks every lease, movable block and pin, and where every block was allocated and freed. Costs microseconds a
     * call.
     */
    FULL
}
