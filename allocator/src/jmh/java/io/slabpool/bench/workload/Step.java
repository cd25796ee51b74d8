package io.slabpool.bench.workload;

/** One thread's unit of work. On its own, it is a workload for one thread. */
public interface Step extends Workload {

    /** Returns the number of blocks that it dealt with. */
    int step();

    @Override
    default Step worker(int number) {
        return this;
    }
}
