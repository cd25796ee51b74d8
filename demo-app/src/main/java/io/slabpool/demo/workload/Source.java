package io.slabpool.demo.workload;

import java.lang.foreign.MemorySegment;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** One way to get blocks from one pool. */
interface Source {

    record Block(MemorySegment bytes, Runnable free) {}

    String poolName();

    /** Returns a block, or null if the pool is at its limit. */
    @Nullable
    Block allocate(RandomGenerator random);
}
