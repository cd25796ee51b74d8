package io.slabpool.bench.workload;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Handles;
import java.util.Arrays;

/** Follows a ring that links 1 GiB of blocks in random order, so that each read has to wait for the one before. */
public final class RandomReads implements Step {

    private static final int SIZE = 256;
    private static final int BLOCKS = (1 << 30) / SIZE;
    private static final int READS = 64;

    private final Handles blocks;
    private long current;

    public RandomReads(Contender contender) {
        blocks = (Handles) contender.open(Demand.fixed(SIZE, BLOCKS));
        long[] handles = new long[BLOCKS];
        Arrays.setAll(handles, _ -> blocks.allocate(SIZE));
        int[] order = Seeded.order(BLOCKS);
        for (int i = 0; i < BLOCKS; i++) {
            blocks.write(handles[order[i]], 0, handles[order[(i + 1) % BLOCKS]]);
        }
        current = handles[0];
    }

    @Override
    public int step() {
        for (int i = 0; i < READS; i++) {
            current = blocks.read(current, 0);
        }
        return READS;
    }
}
