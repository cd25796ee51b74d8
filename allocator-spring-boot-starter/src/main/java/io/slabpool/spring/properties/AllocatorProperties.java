package io.slabpool.spring.properties;

import java.util.Map;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.NestedConfigurationProperty;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The properties under {@code allocator}, as the configuration metadata and the {@code configprops} endpoint show them.
 *
 * @param enabled Whether to create pools, and the meters, endpoint and health contributor that go with them.
 * @param defaults Settings for every pool that does not give its own.
 * @param pools Pools by name. Each becomes a bean, and inherits from allocator.defaults.
 * @param pressure When the pools give way to the container's memory limit.
 */
@ConfigurationProperties("allocator")
record AllocatorProperties(
        @DefaultValue("true") boolean enabled,
        @NestedConfigurationProperty PoolProperties defaults,
        Map<String, PoolProperties> pools,
        @NestedConfigurationProperty PressureProperties pressure) {}
