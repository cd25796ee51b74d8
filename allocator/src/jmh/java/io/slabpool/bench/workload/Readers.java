package io.slabpool.bench.workload;

import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import io.slabpool.Movable;
import io.slabpool.Pin;
import io.slabpool.VariablePool;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** Pins random movable blocks of 64 bytes, and checks the number that each holds. */
public final class Readers implements Step {

    private static final int SIZE = 64;

    private final VariablePool pool;
    private final Movable[] blocks;

    /** Those that are not read would otherwise be collected as leaks. */
    final List<Movable> survivors = new ArrayList<>();

    /** Fills a pool with {@code count} blocks, keeps a random quarter, and reads {@code hot} of those. */
    public Readers(int count, int hot, boolean compacting) {
        VariablePool.Builder builder =
                Slabpool.variablePool(Demand.fixed(SIZE, count)).releaseDelay(Duration.ofDays(1));
        pool = (compacting ? builder : builder.compactionShare(0)).build();
        fragment(count);
        Collections.shuffle(survivors, Seeded.random());
        blocks = survivors.subList(0, hot).toArray(Movable[]::new);
        for (int index = 0; index < hot; index++) {
            try (Pin pin = blocks[index].pin()) {
                pin.segment().set(JAVA_LONG_UNALIGNED, 0, index);
            }
        }
    }

    @Override
    public int step() {
        for (int index = 0; index < blocks.length; index++) {
            try (Pin pin = blocks[index].pin()) {
                if (pin.segment().get(JAVA_LONG_UNALIGNED, 0) != index) {
                    throw new IllegalStateException("Block " + index + " has lost its bytes");
                }
            }
        }
        return blocks.length;
    }

    /** Lets compaction begin only with the first turn, and gives it new work whenever it has finished. */
    @Override
    public void beforeTurn() throws InterruptedException {
        if (pool.stats().compactionShare() == 0) {
            return;
        }
        pool.setReleaseDelay(Duration.ofMillis(100));
        long moved = pool.stats().compactedBlocks();
        for (int waited = 1; pool.stats().compactedBlocks() == moved; waited++) {
            if (waited % 500 == 0) {
                fragment(1 << 19);
            }
            Thread.sleep(1);
        }
    }

    private void fragment(int count) {
        SplittableRandom random = Seeded.random();
        for (Movable block :
                Stream.generate(() -> pool.movable(SIZE)).limit(count).toList()) {
            if (random.nextInt(4) == 0) {
                survivors.add(block);
            } else {
                block.close();
            }
        }
    }
}
