package io.slabpool.demo.workload;

import io.slabpool.Movable;
import io.slabpool.Pin;
import io.slabpool.PoolExhaustedException;
import io.slabpool.VariablePool;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Small values in movable blocks. Like the index's entries, a burst's survivors are scattered over its pages. But nothing
 * here gathers them: the pool does that by itself, while they are being read.
 */
final class Sessions implements Actor {

    private static final int SMALLEST = 128;
    private static final int LARGEST = 1024;
    private static final int READS_PER_TICK = 100;

    private record Session(Movable value, long stamp) {}

    private final VariablePool pool;
    private final Stamps stamps;
    private final long peakBytes;
    private final RandomGenerator random;
    private final Holdings<Session> held;

    Sessions(VariablePool pool, Stamps stamps, long peakBytes, RandomGenerator random) {
        this.pool = pool;
        this.stamps = stamps;
        this.peakBytes = peakBytes;
        this.random = random;
        this.held = new Holdings<>(session -> session.value().size(), random);
    }

    @Override
    public void step(Phase phase, double progress) {
        long target = (long) Math.ceil(peakBytes * phase.level(progress));
        if (phase != Phase.QUIET) {
            held.growTo(target, this::open);
        }
        held.shrinkTo(target, this::close);
        held.sample(READS_PER_TICK, this::check);
    }

    @Override
    public void clear() {
        held.shrinkTo(0, this::close);
    }

    private @Nullable Session open() {
        try {
            Session session = new Session(pool.movable(random.nextInt(SMALLEST, LARGEST)), random.nextLong());
            try (Pin pin = session.value().pin()) {
                stamps.write(pin.segment(), session.stamp());
            }
            return session;
        } catch (PoolExhaustedException _) {
            return null;
        }
    }

    private void close(Session session) {
        check(session);
        session.value().close();
    }

    private void check(Session session) {
        try (Pin pin = session.value().pin()) {
            stamps.check(pool.name(), pin.segment(), session.stamp());
        }
    }
}
