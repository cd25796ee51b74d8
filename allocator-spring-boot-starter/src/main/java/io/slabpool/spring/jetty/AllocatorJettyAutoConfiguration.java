package io.slabpool.spring.jetty;

import io.micrometer.core.instrument.binder.MeterBinder;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;

/**
 * Acts on {@code allocator.jetty.pool} where there is an embedded server. The property is no condition, so that Spring
 * AOT does not fix it at build time; nor is Jetty, so that the property is not ignored on another server.
 */
@AutoConfiguration(after = AllocatorAutoConfiguration.class)
@ConditionalOnClass(WebServerFactory.class)
@ConditionalOnBean(PoolRegistry.class)
final class AllocatorJettyAutoConfiguration {

    @Bean
    JettyPoolCustomizer allocatorJettyPoolCustomizer(Environment environment, ObjectProvider<PoolRegistry> registry) {
        return new JettyPoolCustomizer(environment, registry);
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(MeterBinder.class)
    static class Meters {

        @Bean
        JettyMeterBinder allocatorJettyMeterBinder(JettyPoolCustomizer customizer) {
            return new JettyMeterBinder(customizer.reclaimer());
        }
    }
}
