package io.slabpool.demo.workload;

import io.slabpool.FixedPool;
import java.lang.foreign.MemorySegment;
import java.util.random.RandomGenerator;

/**
 * Keeps an index for the whole run. A burst fills it, and the quiet phase expires all but a random few entries. These
 * are far smaller than a page and pin nearly every page, until the index is compacted.
 */
final class Indexer implements Actor {

    /** The share of the quiet phase that a sweep over the table takes: slow enough to be watched. */
    private static final double SWEEP = 0.2;

    /** Late enough in the quiet phase to show that waiting alone does not help. */
    private static final double COMPACT_AT = 0.4;

    private static final int LOOKUPS_PER_TICK = 100;

    private final String poolName;
    private final OffHeapIndex index;
    private final Stamps stamps;
    private final long peakEntries;
    private final RandomGenerator random;

    /** Keys count up to here, and each is its value's stamp. */
    private long nextKey;

    /** How much of the table this quiet phase has swept, from 0 to 1. */
    private double expired;

    private double compacted;
    private double survival;

    Indexer(FixedPool pool, Stamps stamps, long peakBytes, RandomGenerator random) {
        this.poolName = pool.name();
        this.index = new OffHeapIndex(pool);
        this.stamps = stamps;
        this.peakEntries = Math.ceilDiv(peakBytes, pool.stats().slotSize());
        this.random = random;
    }

    @Override
    public void step(Phase phase, double progress) {
        if (phase != Phase.QUIET) {
            expired = 0;
            compacted = 0;
            growTo((long) (peakEntries * phase.level(progress)));
            lookUp();
            return;
        }
        if (expired == 0) {
            survival = peakEntries * Phase.STEADY_LEVEL / index.size();
        }
        double expireTo = Math.min(progress / SWEEP, 1);
        expire(expired, expireTo, survival);
        expired = expireTo;

        double compactTo = Math.clamp((progress - COMPACT_AT) / SWEEP, 0, 1);
        index.compact(compacted, compactTo);
        compacted = compactTo;
    }

    @Override
    public void clear() {
        expire(0, 1, 0);
        if (index.size() != 0) {
            throw new IllegalStateException(
                    "Corrupt block in pool '%s': %d entries are in no chain".formatted(poolName, index.size()));
        }
    }

    private void growTo(long entries) {
        while (index.size() < entries) {
            MemorySegment value = index.add(nextKey);
            if (value == null) {
                return;
            }
            stamps.write(value, nextKey++);
        }
    }

    private void lookUp() {
        for (int i = 0; i < LOOKUPS_PER_TICK; i++) {
            long key = nextKey - random.nextLong(index.size() + 1);
            MemorySegment value = index.get(key);
            if (value != null) {
                stamps.check(poolName, value, key);
            }
        }
    }

    /** Checks every entry in a part of the table, and keeps it with the given probability. */
    private void expire(double from, double to, double survival) {
        index.removeIf(from, to, (key, value) -> {
            stamps.check(poolName, value, key);
            return random.nextDouble() >= survival;
        });
    }
}
