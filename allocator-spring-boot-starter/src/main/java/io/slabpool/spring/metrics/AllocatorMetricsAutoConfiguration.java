package io.slabpool.spring.metrics;

import io.micrometer.core.instrument.MeterRegistry;
import io.slabpool.Container;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;

/** Adds the meters where Micrometer is present. No pool depends on a registry, so no bean cycle can come of it. */
@AutoConfiguration(after = AllocatorAutoConfiguration.class, afterName = AllocatorMetricsAutoConfiguration.BOOT_METRICS)
@ConditionalOnClass(MeterRegistry.class)
@ConditionalOnBean(PoolRegistry.class)
final class AllocatorMetricsAutoConfiguration {

    static final String BOOT_METRICS =
            "org.springframework.boot.micrometer.metrics.autoconfigure.MetricsAutoConfiguration";

    @Bean
    PoolMeterBinder allocatorMeterBinder(PoolRegistry pools) {
        return new PoolMeterBinder(pools.pools());
    }

    @Bean
    ContainerMeterBinder allocatorContainerMeterBinder(Container container) {
        return new ContainerMeterBinder(container);
    }

    /** Without Boot's metrics support nobody else calls the binders. */
    @Bean
    @ConditionalOnMissingBean(type = BOOT_METRICS)
    SmartInitializingSingleton allocatorMeterBinding(
            PoolMeterBinder pools, ContainerMeterBinder container, ObjectProvider<MeterRegistry> registries) {
        return () -> registries.forEach(registry -> {
            pools.bindTo(registry);
            container.bindTo(registry);
        });
    }
}
