package io.slabpool.spring.web;

import io.slabpool.VariablePool;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import io.slabpool.spring.properties.NamedPool;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.http.converter.autoconfigure.ClientHttpMessageConvertersCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Lazy;
import org.springframework.http.converter.HttpMessageConverter;

/** Acts on {@code allocator.web.pool}. Without it, a spool that is used as a body gets an error that names it. */
@AutoConfiguration(
        after = AllocatorAutoConfiguration.class,
        beforeName = "org.springframework.boot.webmvc.autoconfigure.WebMvcAutoConfiguration")
@ConditionalOnBean(PoolRegistry.class)
@EnableConfigurationProperties(WebProperties.class)
@Import(ServerConfiguration.class)
final class AllocatorWebAutoConfiguration {

    @Bean
    @Conditional(PoolIsNamed.class)
    @Lazy(false)
    Bodies allocatorWebBodies(WebProperties properties, PoolRegistry registry) {
        VariablePool pool = NamedPool.find(registry, WebProperties.POOL, properties.pool());
        Bodies bodies = new Bodies(pool, properties.maxBodyBytes());
        long room = pool.stats().maxBytes();
        if (bodies.maxSize() > room) {
            LogFactory.getLog(getClass())
                    .warn(WebProperties.MAX_BODY_SIZE + " is " + bodies.maxSize() + " bytes, but pool '" + pool.name()
                            + "' holds only " + room + ". A body between the two gets 503 however often it is retried:"
                            + " lower that property, or raise the pool's max-size");
        }
        return bodies;
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({HttpMessageConverter.class, ClientHttpMessageConvertersCustomizer.class})
    static class Client {

        @Bean
        ClientHttpMessageConvertersCustomizer allocatorWebClientConverter(ObjectProvider<Bodies> bodies) {
            return new SpoolConverter(bodies.getIfAvailable())::addTo;
        }
    }

    static final class PoolIsNamed extends NamedPool.IsNamed {
        PoolIsNamed() {
            super(WebProperties.POOL);
        }
    }
}
