package io.slabpool.demo.workload;

import static java.lang.foreign.ValueLayout.JAVA_LONG;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.FixedPool;
import org.junit.jupiter.api.Test;

class OffHeapIndexTest {

    private static final int ENTRIES = 60_000;

    @Test
    void compactionKeepsEveryEntryAndLetsThePoolShrink() {
        try (FixedPool pool = FixedPool.builder("index", 128).build()) {
            OffHeapIndex index = new OffHeapIndex(pool);
            for (long i = 0; i < ENTRIES; i++) {
                index.add(key(i)).set(JAVA_LONG, 0, i);
            }
            index.removeIf(0, 1, (_, value) -> value.get(JAVA_LONG, 0) % 20 != 0);
            pool.trim();
            long scattered = pool.stats().committedBytes();

            index.compact(0, 0.3);
            index.compact(0.3, 1);
            pool.trim();

            assertThat(pool.stats().committedBytes()).isLessThan(scattered / 4);
            for (long i = 0; i < ENTRIES; i += 20) {
                assertThat(index.get(key(i)).get(JAVA_LONG, 0)).isEqualTo(i);
                assertThat(index.get(key(i + 1))).isNull();
            }
            index.removeIf(0, 1, (_, _) -> true);
            assertThat(pool.stats().liveBlocks()).isZero();
        }
    }

    /** Spreads the keys over few chains, so that entries move at the head, in the middle and at the tail. */
    private static long key(long i) {
        return (i / 499) << 18 | (i % 499);
    }
}
