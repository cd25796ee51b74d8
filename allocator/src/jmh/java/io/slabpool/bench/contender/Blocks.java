package io.slabpool.bench.contender;

/**
 * A numbered table of blocks, which lets one workload drive allocators that hand out numbers and allocators that hand
 * out objects. A fork loads one implementation, so the compiler inlines it.
 */
public interface Blocks {

    /** Unused entries at the end of each table, which keep the tables of two threads off one cache line. */
    int PADDING = 32;

    /** Allocates a block, writes eight bytes to its start, and keeps it under {@code index}. */
    void allocate(int index, int size);

    void free(int index);
}
