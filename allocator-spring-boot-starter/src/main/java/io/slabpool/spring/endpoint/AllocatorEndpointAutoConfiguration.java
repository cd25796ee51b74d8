package io.slabpool.spring.endpoint;

import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import io.slabpool.spring.properties.AllocatorProperties;
import io.slabpool.spring.properties.PoolDefinitions;
import io.slabpool.spring.properties.PoolProperties;
import java.util.LinkedHashMap;
import java.util.Map;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.actuate.autoconfigure.endpoint.expose.EndpointExposure;
import org.springframework.boot.actuate.context.properties.ConfigurationPropertiesReportEndpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Scope;
import org.springframework.core.env.Environment;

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

    /**
     * For {@code configprops}, which asks for the bean on each request. It shows what the pools run with, so derived
     * values, customizers and tuning count. Having no setters, the record is left as it is by Boot's binding.
     */
    @Bean(autowireCandidate = false)
    @Scope(BeanDefinition.SCOPE_PROTOTYPE)
    @ConditionalOnAvailableEndpoint(ConfigurationPropertiesReportEndpoint.class)
    AllocatorProperties allocatorProperties(Environment environment, PoolRegistry registry) {
        Map<String, PoolProperties> pools = new LinkedHashMap<>();
        registry.pools().forEach(pool -> pools.put(pool.name(), PoolProperties.of(pool.stats())));
        return new AllocatorProperties(
                true, PoolDefinitions.read(environment).defaults().bind(), pools);
    }
}
