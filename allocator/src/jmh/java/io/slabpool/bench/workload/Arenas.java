package io.slabpool.bench.workload;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.slabpool.VariablePool;
import java.lang.foreign.Arena;
import java.util.function.Supplier;

/** Opens an arena, allocates some segments of 16 to 512 bytes, writes to each, and closes it. */
@SuppressWarnings("MustBeClosedChecker")
public final class Arenas implements Step {

    private final int[] sizes = Seeded.logUniform(16, 512);
    private final Supplier<Arena> arenas;
    private final int count;
    private int next;

    public Arenas(boolean pooled, int count) {
        this.arenas = pooled ? VariablePool.builder("benchmark").build()::arena : Arena::ofConfined;
        this.count = count;
    }

    /** Counts arenas, and not their segments. */
    @Override
    public int step() {
        try (Arena arena = arenas.get()) {
            for (int i = 0; i < count; i++) {
                arena.allocate(sizes[next++ & (Seeded.SIZES - 1)], Long.BYTES).set(JAVA_LONG, 0, i);
            }
        }
        return 1;
    }
}
