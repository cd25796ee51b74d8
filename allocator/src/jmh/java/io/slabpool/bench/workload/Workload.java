package io.slabpool.bench.workload;

import io.slabpool.bench.run.Figures;

/** What the threads of a trial share. It is made on the first of them. */
public interface Workload {

    /** Called on each thread, with its number. */
    Step worker(int number);

    /** Called off the clock before each turn that counts. */
    default void beforeTurn() throws InterruptedException {}

    /** Adds figures of its own, off the clock. */
    default void afterTurn(Figures figures) {}
}
