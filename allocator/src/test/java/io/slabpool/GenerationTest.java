package io.slabpool;

import static io.slabpool.Pool.NONE;
import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.Client.Block;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The documented odds of a stale handle must hold for each slot, not only on average. */
class GenerationTest extends PoolTest {

    /** Enough slots for every generation to be some slot's first. */
    private static final int SLOTS = 1 << 16;

    @ParameterizedTest(name = "release in between: {0}")
    @ValueSource(booleans = {false, true})
    void noSlotRepeatsAHandleSoon(boolean release) {
        FixedPool pool =
                open(FixedPool.builder("wrapping", 8).maxSize(8L * SLOTS).unattended());
        Set<Long> seen = new HashSet<>();

        for (int round = 0; round < 4; round++) {
            List<Long> handles = repeat(SLOTS, pool::allocate);
            assertThat(handles.stream().filter(handle -> !seen.add(handle)))
                    .as("repeated handles")
                    .isEmpty();
            handles.forEach(pool::free);
            if (release) {
                pool.trim();
            }
        }
    }

    @ParameterizedTest(name = "{0}, cache-size {1}")
    @CsvSource({"FIXED_HANDLES, 0", "FIXED_HANDLES, 8", "LOCAL_CACHE, 0", "LOCAL_CACHE, 8", "VARIABLE_HANDLES, 0"})
    void aSlotGoesThroughAllItsGenerationsEachTimeRound(AccessPath path, int cacheSize) {
        Client client = path.clientOf(
                track(path.builder("cycling", 64)
                        .cacheSize(cacheSize)
                        .unattended()
                        .build()),
                64);
        client.allocate(3);
        Map<Long, Integer> lastUse = new HashMap<>();

        for (int use = 0; use < 100_000; use++) {
            Block block = client.allocate();
            block.free();
            Integer earlier = lastUse.put(block.handle(), use);
            if (earlier != null) {
                assertThat(use - earlier).isGreaterThanOrEqualTo(32_767);
            }
        }
        assertThat(lastUse).doesNotContainKey(NONE);
    }
}
