package io.slabpool.bench.contender;

/**
 * A numbered table of blocks, which lets one workload drive allocators that hand out numbers and allocators that hand
 * out objects. A JVM loads one implementation, so the compiler inlines it.
 */
public interface Blocks {

    /** Unused entries at the end of each table, which keep the tables of two threads off one cache line. */
    int PADDING = 32;

    /** Allocates a block, writes eight bytes to its start, and keeps it under {@code index}. */
    void allocate(int index, int size);

    void write(int index, int at);

    void free(int index);

    default void allocateAndWriteEveryPage(int index, int size) {
        allocate(index, size);
        for (int at = 4096; at < size - Long.BYTES; at += 4096) {
            write(index, at);
        }
        if (size > 1024) { // the last page of a smaller block is the first of its neighbour
            write(index, size - Long.BYTES);
        }
    }
}
