package io.slabpool.bench.contender;

import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import java.lang.foreign.Arena;

/** The JDK's own way to free one block at a time: an arena for each. */
final class ConfinedArenas extends Buffers<Arena> {

    @Override
    @SuppressWarnings("MustBeClosedChecker")
    Arena allocateAndWrite(int size, long value) {
        Arena arena = Arena.ofConfined();
        arena.allocate(size).set(JAVA_LONG_UNALIGNED, 0, value);
        return arena;
    }

    @Override
    void free(Arena arena) {
        arena.close();
    }
}
