package io.slabpool.bench.contender;

import io.slabpool.Pool;
import java.util.Optional;

/** One instance of a contender, which the threads of a trial share. It lives as long as its JVM. */
public interface Allocator {

    /** Returns an empty table for the calling thread. */
    Blocks blocks(int count);

    /** Returns the pool behind one of Slabpool's paths. */
    default Optional<Pool> pool() {
        return Optional.empty();
    }
}
