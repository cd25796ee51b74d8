package io.slabpool.spring.netty;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.springframework.beans.factory.DisposableBean;

/** The meter of docs/netty-and-jetty.md, for as long as the context lives. */
final class NettyMeterBinder implements MeterBinder, DisposableBean {

    private final SlabByteBufAllocator allocator;
    private final List<Runnable> removals = new CopyOnWriteArrayList<>();

    NettyMeterBinder(SlabByteBufAllocator allocator) {
        this.allocator = allocator;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        Meter meter = FunctionCounter.builder("allocator.netty.fallbacks", allocator, SlabByteBufAllocator::fallbacks)
                .description("Requests for direct memory that Netty's default allocator served in the pool's place")
                .baseUnit("fallbacks")
                .tags("pool", allocator.pool().name(), "kind", "variable")
                .register(registry);
        removals.add(() -> registry.remove(meter));
    }

    @Override
    public void destroy() {
        removals.forEach(Runnable::run);
    }
}
