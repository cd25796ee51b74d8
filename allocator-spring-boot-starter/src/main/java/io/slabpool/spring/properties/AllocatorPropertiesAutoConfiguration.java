package io.slabpool.spring.properties;

import io.slabpool.Container;
import io.slabpool.spring.PoolRegistry;
import java.util.LinkedHashMap;
import java.util.Map;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.context.properties.ConfigurationPropertiesBindHandlerAdvisor;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Scope;
import org.springframework.core.env.Environment;

/** Shows the pools' settings in the {@code configprops} endpoint, and checks the keys of the adapters. */
@AutoConfiguration(afterName = "io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration")
@ConditionalOnBean(PoolRegistry.class)
final class AllocatorPropertiesAutoConfiguration {

    /**
     * The endpoint asks for the bean on each request, so derived values, customizers and tuning count. Having no
     * setters, the record is left as it is by Boot's binding.
     */
    @Bean(autowireCandidate = false)
    @Scope(BeanDefinition.SCOPE_PROTOTYPE)
    AllocatorProperties allocatorProperties(Environment environment, PoolRegistry registry, Container container) {
        Map<String, PoolProperties> pools = new LinkedHashMap<>();
        registry.pools().forEach(pool -> pools.put(pool.name(), PoolProperties.of(pool.stats())));
        PoolDefinitions definitions = new PoolDefinitions(environment);
        return new AllocatorProperties(true, definitions.defaults.bind(container), pools, definitions.pressure.bind());
    }

    @Bean
    static ConfigurationPropertiesBindHandlerAdvisor allocatorBindHandlerAdvisor(Environment environment) {
        return handler -> new UnknownKeysBindHandler(new InputsBindHandler(handler, environment), environment);
    }
}
