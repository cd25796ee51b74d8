package io.slabpool.demo.workload;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.slabpool.VariablePool;
import java.time.Duration;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class SessionsTest {

    private static final long BURST = 32 << 20;

    @Test
    void theSurvivorsOfABurstCloseUpWithNoCallAndKeepTheirBytes() {
        try (VariablePool pool =
                VariablePool.builder("io").releaseDelay(Duration.ofMillis(100)).build()) {
            Sessions sessions = new Sessions(pool, new Stamps(), BURST, new SplittableRandom(1));
            sessions.step(Phase.BURST, 1);
            assertThat(pool.stats().committedBytes()).isGreaterThan(BURST);

            sessions.step(Phase.QUIET, 1);

            await().atMost(Duration.ofMinutes(1)).until(() -> pool.stats().memoryWaste() < 0.5);
            assertThat(pool.stats().compactedBlocks()).isPositive();
            sessions.clear();
            assertThat(pool.stats().liveBlocks()).isZero();
        }
    }
}
