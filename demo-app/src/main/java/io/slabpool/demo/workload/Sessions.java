package io.slabpool.demo.workload;

import io.slabpool.Movable;
import io.slabpool.Pin;
import io.slabpool.PoolExhaustedException;
import io.slabpool.VariablePool;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;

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
    private final List<Session> held = new ArrayList<>();
    private long heldBytes;

    Sessions(VariablePool pool, Stamps stamps, long peakBytes, RandomGenerator random) {
        this.pool = pool;
        this.stamps = stamps;
        this.peakBytes = peakBytes;
        this.random = random;
    }

    @Override
    public void step(Phase phase, double progress) {
        long target = (long) Math.ceil(peakBytes * phase.level(progress));
        if (phase != Phase.QUIET) {
            growTo(target);
        }
        shrinkTo(target);
        for (int i = 0; i < READS_PER_TICK && !held.isEmpty(); i++) {
            check(held.get(random.nextInt(held.size())));
        }
    }

    @Override
    public void clear() {
        shrinkTo(0);
    }

    private void growTo(long bytes) {
        while (heldBytes < bytes) {
            Session session;
            try {
                session = new Session(pool.movable(random.nextInt(SMALLEST, LARGEST)), random.nextLong());
            } catch (PoolExhaustedException _) {
                return;
            }
            try (Pin pin = session.value().pin()) {
                stamps.write(pin.segment(), session.stamp());
            }
            held.add(session);
            heldBytes += session.value().size();
        }
    }

    private void shrinkTo(long bytes) {
        while (heldBytes > bytes) {
            Collections.swap(held, random.nextInt(held.size()), held.size() - 1);
            Session last = held.removeLast();
            check(last);
            heldBytes -= last.value().size();
            last.value().close();
        }
    }

    private void check(Session session) {
        try (Pin pin = session.value().pin()) {
            stamps.check(pool.name(), pin.segment(), session.stamp());
        }
    }
}
