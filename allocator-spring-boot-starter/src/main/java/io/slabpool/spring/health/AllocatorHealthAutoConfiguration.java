package io.slabpool.spring.health;

import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import java.time.InstantSource;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;

/** Adds the {@code allocator} health contributor where Boot's health support is present. */
@AutoConfiguration(after = AllocatorAutoConfiguration.class)
@ConditionalOnClass(HealthIndicator.class)
@ConditionalOnBean(PoolRegistry.class)
@ConditionalOnEnabledHealthIndicator("allocator")
final class AllocatorHealthAutoConfiguration {

    @Bean
    @ConditionalOnMissingBean(name = {"allocatorHealthIndicator", "allocatorHealthContributor"})
    HealthIndicator allocatorHealthIndicator(PoolRegistry registry) {
        return new AllocatorHealthIndicator(registry.pools(), InstantSource.system());
    }
}
