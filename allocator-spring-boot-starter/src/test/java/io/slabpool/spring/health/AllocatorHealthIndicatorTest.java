package io.slabpool.spring.health;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.InstanceOfAssertFactories.MAP;

import io.slabpool.FixedPool;
import io.slabpool.Pool;
import io.slabpool.spring.Contexts;
import java.time.Instant;
import java.util.List;
import org.assertj.core.api.MapAssert;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.Status;

class AllocatorHealthIndicatorTest {

    @AutoClose
    private final FixedPool pool =
            FixedPool.builder("one", 1 << 16).maxSize(1 << 16).build();

    private Instant now = Instant.EPOCH;
    private final HealthIndicator indicator = new AllocatorHealthIndicator(List.of(pool), () -> now);

    @Test
    void aFullAndExhaustedPoolIsStillUp() {
        long handle = pool.allocate();
        assertThat(pool.tryAllocate()).isEqualTo(Pool.NONE);

        assertThat(indicator.health().getStatus()).isEqualTo(Status.UP);
        detailsAt(0)
                .containsEntry("use", 1.0)
                .containsEntry("usedBytes", 65536L)
                .containsEntry("exhaustions", 1L);
        pool.free(handle);
    }

    @Test
    void anExhaustionStaysRecentForAMinuteHoweverOftenHealthIsChecked() {
        long handle = pool.allocate();
        detailsAt(50).containsEntry("recentExhaustions", 0L);
        assertThat(pool.tryAllocate()).isEqualTo(Pool.NONE);
        pool.free(handle);

        for (int second = 51; second < 120; second++) {
            detailsAt(second).containsEntry("recentExhaustions", 1L);
        }
        detailsAt(120)
                .containsEntry("recentExhaustions", 0L)
                .containsEntry("recentSince", "1970-01-01T00:01:00Z")
                .containsEntry("exhaustions", 1L);
    }

    @Test
    void itCanBeTurnedOff() {
        Contexts.starter().run(context -> assertThat(context).hasSingleBean(HealthIndicator.class));
        Contexts.starter()
                .withPropertyValues("management.health.allocator.enabled=false")
                .run(context -> assertThat(context).doesNotHaveBean(HealthIndicator.class));
    }

    private MapAssert<Object, Object> detailsAt(int second) {
        now = Instant.ofEpochSecond(second);
        return assertThat(indicator.health().getDetails().get("one")).asInstanceOf(MAP);
    }
}
