package io.slabpool.bench.workload;

import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import io.slabpool.Movable;
import io.slabpool.Pin;
import io.slabpool.VariablePool;
import io.slabpool.bench.contender.Demand;
import io.slabpool.bench.contender.Slabpool;
import io.slabpool.bench.run.Figures;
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

    private long movedBeforeTurn = -1;

    /** Fills a pool with {@code count} blocks, keeps a random quarter, and reads {@code hot} of those. */
    public Readers(int count, int hot, boolean compacting) {
        VariablePool.Builder builder =
                Slabpool.variablePool(Demand.fixed(SIZE, count)).releaseDelay(Duration.ofDays(1));
        pool = (compacting ? builder : builder.compactionShare(0)).build();
        Movable[] all = Stream.generate(() -> pool.movable(SIZE)).limit(count).toArray(Movable[]::new);
        SplittableRandom random = Seeded.random();
        for (Movable block : all) {
            if (random.nextInt(4) == 0) {
                survivors.add(block);
            } else {
                block.close();
            }
        }
        Collections.shuffle(survivors, random);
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

    /** Lets compaction begin only with the first turn, so that it is not over by then. */
    @Override
    public void beforeTurn() throws InterruptedException {
        if (isCompacting() && movedBeforeTurn < 0) {
            pool.setReleaseDelay(Duration.ofMillis(100));
            while (pool.stats().compactedBlocks() == 0) {
                Thread.sleep(1);
            }
        }
        movedBeforeTurn = pool.stats().compactedBlocks();
    }

    @Override
    public void finish(Figures figures) {
        if (isCompacting() && pool.stats().compactedBlocks() == movedBeforeTurn) {
            throw new IllegalStateException("Compaction ended before the last turn; the trial needs more blocks");
        }
    }

    private boolean isCompacting() {
        return pool.stats().compactionShare() > 0;
    }
}
