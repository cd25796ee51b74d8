package io.slabpool.slab;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EntryLadderTest {

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 4})
    void aSizeGetsTheFirstRungThatHoldsItAndKeepsItsAlignment(int stepBits) {
        EntryLadder ladder = new EntryLadder(stepBits);

        for (long size = 1; size <= 1 << 20; size += 1 + size / 5000) {
            int rung = ladder.rungOf(size);
            assertThat(size).isBetween(rung == 0 ? 1 : ladder.sizeOf(rung - 1) + 1, ladder.sizeOf(rung));
            assertThat(ladder.sizeOf(rung) % (size % 64 == 0 ? 64 : 8)).isZero();
        }
    }
}
