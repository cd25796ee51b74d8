package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.assertFilled;
import static io.slabpool.Threads.inParallel;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Memory that changes size class under load, where slabs close and open while others search for room. */
class MixedSizesRaceTest extends PoolTest {

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void everyWaiterIsServedWhenEachMayNeedTheWholePool(boolean virtual) throws Exception {
        VariablePool pool = open(VariablePool.builder("mixed")
                .maxSize(256 * KIB)
                .releaseDelay(Duration.ZERO)
                .wipeOnFree(true));

        inParallel(virtual, 4, index -> {
            Random random = new Random(index);
            for (int turn = 0; turn < 3000; turn++) {
                long size = turn % 100 == 0 ? 256 * KIB : 1 + random.nextInt(1 << random.nextInt(19));
                try (Lease lease = pool.lease(size, Threads.PATIENCE)) {
                    assertFilled(lease.segment(), 0);
                    assertFilled(lease.segment().fill((byte) (index + 1)), index + 1);
                }
            }
        });

        assertThat(pool.stats().allocations()).isEqualTo(12_000);
        assertThat(pool.stats().usedBytes()).isZero();
    }

    @ParameterizedTest(name = "virtual: {0}")
    @ValueSource(booleans = {false, true})
    void theCachesAndEmptySlabsOfOtherSizesCauseNoExhaustion(boolean virtual) throws Exception {
        // Each size fills one-unit slabs well, and each thread holds one block, so a unit a thread is always enough.
        long unit = 64 * KIB;
        VariablePool pool = open(
                VariablePool.builder("mixed").slabSize(unit).maxSize(4 * unit).releaseDelay(Duration.ZERO));

        inParallel(virtual, 4, index -> {
            Random random = new Random(index);
            for (int turn = 0; turn < 20_000; turn++) {
                pool.free(pool.allocate(16L << random.nextInt(13)));
            }
        });

        assertThat(pool.stats().exhaustions()).isZero();
    }
}
