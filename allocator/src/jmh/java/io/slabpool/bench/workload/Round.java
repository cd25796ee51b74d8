package io.slabpool.bench.workload;

import io.slabpool.bench.contender.Allocator;
import io.slabpool.bench.contender.Blocks;

/** One thread's unit of work: allocate some blocks, write eight bytes to each, and free them in random order. */
final class Round {

    private final Blocks blocks;
    private final int[] order;

    Round(Allocator allocator, int count) {
        this.blocks = allocator.blocks(count);
        this.order = Seeded.order(count);
    }

    void run(int size) {
        for (int index = 0; index < order.length; index++) {
            blocks.allocate(index, size);
        }
        freeAll();
    }

    void run(int[] sizes, int from) {
        for (int index = 0; index < order.length; index++) {
            blocks.allocate(index, sizes[from + index]);
        }
        freeAll();
    }

    private void freeAll() {
        for (int index : order) {
            blocks.free(index);
        }
    }
}
