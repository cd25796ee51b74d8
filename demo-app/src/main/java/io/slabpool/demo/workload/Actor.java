package io.slabpool.demo.workload;

/** One holder of blocks. Its calls never overlap, but each may come from another thread. */
interface Actor {

    /**
     * Does one tick's work.
     *
     * @param progress how much of the phase is over after this tick: above 0, and 1 at the last
     */
    void step(Phase phase, double progress);

    /** Checks and frees every block. */
    void clear();
}
