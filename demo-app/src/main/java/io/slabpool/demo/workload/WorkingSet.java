package io.slabpool.demo.workload;

import io.slabpool.demo.workload.Source.Block;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** One worker's blocks from one source. */
final class WorkingSet implements Actor {

    private record Stamped(Block block, long stamp) {}

    private final Source source;
    private final Stamps stamps;
    private final long peakBytes;
    private final RandomGenerator random;
    private final Holdings<Stamped> held;

    WorkingSet(Source source, Stamps stamps, long peakBytes, RandomGenerator random) {
        this.source = source;
        this.stamps = stamps;
        this.peakBytes = peakBytes;
        this.random = random;
        this.held = new Holdings<>(stamped -> stamped.block().bytes().byteSize(), random);
    }

    @Override
    public void step(Phase phase, double progress) {
        long target = (long) Math.ceil(peakBytes * phase.level(progress));
        if (phase != Phase.QUIET) {
            long churn = (long) (peakBytes * Phase.STEADY_LEVEL * random.nextDouble(0.25));
            held.growTo(target + churn, this::allocate);
        }
        held.shrinkTo(target, this::free);
    }

    @Override
    public void clear() {
        held.shrinkTo(0, this::free);
    }

    private @Nullable Stamped allocate() {
        Block block = source.allocate(random);
        if (block == null) {
            return null;
        }
        long stamp = random.nextLong();
        stamps.write(block.bytes(), stamp);
        return new Stamped(block, stamp);
    }

    private void free(Stamped stamped) {
        stamps.check(source.poolName(), stamped.block().bytes(), stamped.stamp());
        stamped.block().free().run();
    }
}
