package io.slabpool.spring.jetty;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.DisposableBean;

/** The meters of docs/netty-and-jetty.md, for as long as the context lives. There are none while Jetty is on no pool. */
final class JettyMeterBinder implements MeterBinder, DisposableBean {

    private final @Nullable Reclaimer reclaimer;
    private final List<Runnable> removals = new CopyOnWriteArrayList<>();

    JettyMeterBinder(@Nullable Reclaimer reclaimer) {
        this.reclaimer = reclaimer;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        if (reclaimer == null) {
            return;
        }
        Tags tags = Tags.of("pool", reclaimer.loans().pool().name(), "kind", "variable");
        List<Meter> meters = List.of(
                FunctionCounter.builder("allocator.jetty.reclaimed", reclaimer.loans(), Loans::reclaimedBlocks)
                        .description("Blocks taken back after their buffer was dropped without a release")
                        .baseUnit("blocks")
                        .tags(tags)
                        .register(registry),
                FunctionCounter.builder("allocator.jetty.collections", reclaimer, Reclaimer::collections)
                        .description("Garbage collections asked for in order to find dropped buffers")
                        .baseUnit("collections")
                        .tags(tags)
                        .register(registry));
        removals.add(() -> meters.forEach(registry::remove));
    }

    @Override
    public void destroy() {
        removals.forEach(Runnable::run);
    }
}
