package io.slabpool.spring.metrics;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.slabpool.Pool;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.springframework.beans.factory.DisposableBean;

/** Keeps the meters of every pool for as long as the context lives, since a registry may live longer. */
final class PoolMeterBinder implements MeterBinder, DisposableBean {

    private final List<Pool> pools;

    /** Also what keeps the meters' state reachable: Micrometer holds it weakly. */
    private final List<PoolMeters> bound = new CopyOnWriteArrayList<>();

    PoolMeterBinder(List<Pool> pools) {
        this.pools = pools;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        pools.forEach(pool -> bound.add(new PoolMeters(pool, registry)));
    }

    @Override
    public void destroy() {
        bound.forEach(PoolMeters::remove);
        bound.clear();
    }
}
