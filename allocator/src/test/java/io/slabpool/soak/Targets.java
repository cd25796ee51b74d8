package io.slabpool.soak;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.PoolBuilder;
import io.slabpool.VariablePool;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/**
 * The pools of one soak.
 *
 * @param fixed has room for all that the workers hold
 * @param variable likewise, with sizes from one byte to large blocks, and a budget that its caches compete for
 * @param exact has one slot for each worker, so it runs at its limit and yet must never refuse
 * @param tightFixed has too few slots to go round, so workers wait
 * @param tightVariable likewise, and a waiter may need memory that another size holds
 * @param stores has too little room for its entries
 */
record Targets(Target fixed, Target variable, Target exact, Target tightFixed, Target tightVariable, StoreTarget stores)
        implements AutoCloseable {

    private static final long KIB = 1 << 10;
    private static final long MIB = 1 << 20;

    static Targets open(int workers) {
        return new Targets(
                fixed("fixed", 64, 16 * MIB),
                new Target(
                        restless(VariablePool.builder("variable"), 256 * MIB)
                                .slabSize(16 * KIB)
                                .maxCachedSize(256 * KIB)
                                .build(),
                        Targets::mostlySmall),
                fixed("exact", KIB, workers * KIB),
                fixed("tight-fixed", 2 * KIB, 6 * KIB),
                new Target(
                        restless(VariablePool.builder("tight-variable"), 128 * KIB)
                                .wipeOnFree(true)
                                .build(),
                        random -> random.nextLong(1, (1L << random.nextInt(10, 18)) + 1)),
                new StoreTarget(restless(VariablePool.builder("stores"), 4 * MIB)
                        .wipeOnFree(true)
                        .build()));
    }

    List<Target> all() {
        return List.of(fixed, variable, exact, tightFixed, tightVariable);
    }

    List<Pool> pools() {
        return Stream.concat(all().stream().map(target -> target.pool), Stream.of(stores.pool))
                .toList();
    }

    @Override
    public void close() {
        pools().forEach(Pool::close);
    }

    private static Target fixed(String name, long slotSize, long maxSize) {
        return new Target(restless(FixedPool.builder(name, slotSize), maxSize).build(), _ -> slotSize);
    }

    private static <B extends PoolBuilder<B>> B restless(B builder, long maxSize) {
        return builder.maxSize(maxSize).releaseDelay(Duration.ofMillis(1));
    }

    private static long mostlySmall(SplittableRandom random) {
        int rarity = random.nextInt(1024);
        return random.nextLong(1, rarity == 0 ? 256 * KIB : rarity < 32 ? 8 * KIB : 256);
    }
}
