package io.slabpool.bench.contender;

/** One instance of a contender, which the threads of a benchmark share. It lives as long as its fork. */
public interface Allocator {

    /** Returns an empty table for the calling thread. */
    Blocks blocks(int count);
}
