package io.slabpool.spring.metrics;

import static io.micrometer.core.instrument.binder.BaseUnits.BYTES;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.slabpool.Container;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.ToDoubleFunction;
import org.springframework.beans.factory.DisposableBean;

/** Keeps the container's meters for as long as the context lives. A value that cannot be read is NaN. */
final class ContainerMeterBinder implements MeterBinder, DisposableBean {

    private final Container container;
    private final List<Runnable> removals = new CopyOnWriteArrayList<>();

    ContainerMeterBinder(Container container) {
        this.container = container;
    }

    @Override
    public void bindTo(MeterRegistry registry) {
        List<Meter> meters = List.of(
                gauge(registry, "allocator.container.limit", ContainerMeterBinder::limit)
                        .description("The container's memory limit, or else the machine's memory")
                        .baseUnit(BYTES)
                        .register(registry),
                gauge(registry, "allocator.container.used", ContainerMeterBinder::used)
                        .description("Memory that the container uses, less its inactive file pages")
                        .baseUnit(BYTES)
                        .register(registry),
                gauge(registry, "allocator.pressure.active", each -> each.isUnderPressure() ? 1 : 0)
                        .description("1 while the container is under memory pressure")
                        .register(registry));
        meters.forEach(meter -> removals.add(() -> remove(meter, registry)));
    }

    @Override
    public void destroy() {
        removals.forEach(Runnable::run);
        removals.clear();
    }

    /** Removes an older context's meter first, which Micrometer would keep in place of the new one. */
    private Gauge.Builder<Container> gauge(MeterRegistry registry, String name, ToDoubleFunction<Container> value) {
        registry.removeByPreFilterId(new Meter.Id(name, Tags.empty(), null, null, Meter.Type.OTHER));
        return Gauge.builder(name, container, value);
    }

    @SuppressWarnings("ReferenceEquality") // a newer context's meter is equal to ours, and stays
    private static void remove(Meter meter, MeterRegistry registry) {
        registry.getMeters().stream().filter(each -> each == meter).forEach(registry::remove);
    }

    private static double limit(Container container) {
        long bytes = container.limitBytes();
        return bytes == Long.MAX_VALUE ? Double.NaN : (double) bytes;
    }

    private static double used(Container container) {
        return container.usedBytes().stream().asDoubleStream().findAny().orElse(Double.NaN);
    }
}
