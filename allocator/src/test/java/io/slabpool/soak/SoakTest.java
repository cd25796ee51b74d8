package io.slabpool.soak;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class SoakTest {

    @Test
    void aShortSoakFindsNoFault() throws InterruptedException {
        Soak.Result result = Soak.run(3_000_000, 1, _ -> {});

        assertThat(result.operations()).isGreaterThanOrEqualTo(3_000_000);
        assertThat(result.pools())
                .allMatch(pool -> pool.allocations() > 0, "was used")
                .anyMatch(pool -> pool.evictions() > 0, "evicted")
                .anyMatch(pool -> pool.waits() > 0, "made a thread wait")
                .anyMatch(pool -> pool.relocations() > 0, "moved a block")
                .anyMatch(pool -> pool.compactedBlocks() > 0, "compacted");
    }
}
