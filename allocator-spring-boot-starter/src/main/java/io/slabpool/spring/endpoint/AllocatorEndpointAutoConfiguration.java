package io.slabpool.spring.endpoint;

import io.slabpool.Container;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import io.slabpool.spring.properties.PoolDefinitions;
import io.slabpool.spring.usage.AdapterUsage;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.core.env.Environment;

/** Adds the {@code allocator} endpoint where Actuator is present and exposes it. */
@AutoConfiguration(after = AllocatorAutoConfiguration.class)
@ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
@ConditionalOnBean(PoolRegistry.class)
final class AllocatorEndpointAutoConfiguration {

    @Bean
    @ConditionalOnAvailableEndpoint
    AllocatorEndpoint allocatorEndpoint(
            PoolRegistry registry,
            Container container,
            ObjectProvider<AdapterUsage> adapters,
            Environment environment) {
        Adviser adviser = new Adviser(new PoolDefinitions(environment).names());
        return new AllocatorEndpoint(registry, container, new Adapters(adapters), adviser);
    }

    @Bean
    @ConditionalOnAvailableEndpoint(exposure = EndpointExposure.JMX)
    AllocatorEndpointJmxExtension allocatorEndpointJmxExtension(AllocatorEndpoint endpoint) {
        return new AllocatorEndpointJmxExtension(endpoint);
    }

    @Bean
    @ConditionalOnAvailableEndpoint(exposure = EndpointExposure.WEB)
    AllocatorEndpointWebExtension allocatorEndpointWebExtension(AllocatorEndpoint endpoint) {
        return new AllocatorEndpointWebExtension(endpoint);
    }

    @Bean
    @ConditionalOnAvailableEndpoint(endpoint = AllocatorEndpoint.class, exposure = EndpointExposure.WEB)
    static TuningFields allocatorTuningFields() {
        return new TuningFields();
    }
}
