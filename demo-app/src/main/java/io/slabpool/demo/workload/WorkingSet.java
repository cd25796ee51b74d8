package io.slabpool.demo.workload;

import io.slabpool.demo.workload.Source.Block;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;

/** One worker's blocks from one source. They die in random order, which scatters the survivors over the slabs. */
final class WorkingSet implements Actor {

    private record Stamped(Block block, long stamp) {}

    private final Source source;
    private final Stamps stamps;
    private final long peakBytes;
    private final RandomGenerator random;
    private final List<Stamped> held = new ArrayList<>();
    private long heldBytes;

    WorkingSet(Source source, Stamps stamps, long peakBytes, RandomGenerator random) {
        this.source = source;
        this.stamps = stamps;
        this.peakBytes = peakBytes;
        this.random = random;
    }

    @Override
    public void step(Phase phase, double progress) {
        long target = (long) Math.ceil(peakBytes * phase.level(progress));
        if (phase != Phase.QUIET) {
            long churn = (long) (peakBytes * Phase.STEADY_LEVEL * random.nextDouble(0.25));
            growTo(target + churn);
        }
        shrinkTo(target);
    }

    @Override
    public void clear() {
        shrinkTo(0);
    }

    private void growTo(long bytes) {
        while (heldBytes < bytes) {
            Block block = source.allocate(random);
            if (block == null) {
                return;
            }
            long stamp = random.nextLong();
            stamps.write(block.bytes(), stamp);
            held.add(new Stamped(block, stamp));
            heldBytes += block.bytes().byteSize();
        }
    }

    private void shrinkTo(long bytes) {
        while (heldBytes > bytes && !held.isEmpty()) {
            Collections.swap(held, random.nextInt(held.size()), held.size() - 1);
            Stamped last = held.removeLast();
            stamps.check(source.poolName(), last.block().bytes(), last.stamp());
            heldBytes -= last.block().bytes().byteSize();
            last.block().free().run();
        }
    }
}
