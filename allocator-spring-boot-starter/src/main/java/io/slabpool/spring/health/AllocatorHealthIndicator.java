package io.slabpool.spring.health;

import io.slabpool.Pool;
import java.time.InstantSource;
import java.util.List;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;

/**
 * Reports each pool's use and recent exhaustion, and is always up. A pool at its limit is doing its job, and taking the
 * instance out of service would only push its load onto the others.
 */
final class AllocatorHealthIndicator implements HealthIndicator {

    private final List<PoolWatch> watches;
    private final InstantSource clock;

    AllocatorHealthIndicator(List<Pool> pools, InstantSource clock) {
        this.watches =
                pools.stream().map(pool -> new PoolWatch(pool, clock.instant())).toList();
        this.clock = clock;
    }

    @Override
    public Health health() {
        Health.Builder health = Health.up();
        watches.forEach(watch -> health.withDetail(watch.name(), watch.details(clock.instant())));
        return health.build();
    }
}
