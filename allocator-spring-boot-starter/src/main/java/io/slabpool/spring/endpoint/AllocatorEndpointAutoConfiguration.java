package io.slabpool.spring.endpoint;

import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;

/** Adds the {@code allocator} endpoint where Actuator is present and exposes it. */
@AutoConfiguration(after = AllocatorAutoConfiguration.class)
@ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
@ConditionalOnBean(PoolRegistry.class)
final class AllocatorEndpointAutoConfiguration {

    @Bean
    @ConditionalOnAvailableEndpoint
    AllocatorEndpoint allocatorEndpoint(PoolRegistry registry) {
        return new AllocatorEndpoint(registry);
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
