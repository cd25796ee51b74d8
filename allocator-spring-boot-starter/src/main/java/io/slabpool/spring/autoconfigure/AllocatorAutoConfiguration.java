package io.slabpool.spring.autoconfigure;

import io.slabpool.Container;
import io.slabpool.spring.PoolBuilderCustomizer;
import io.slabpool.spring.PoolRegistry;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Import;
import org.springframework.core.env.Environment;

/**
 * Makes a bean of each pool under {@code allocator.pools}, and a {@link PoolRegistry}. The meters, the endpoint, the
 * health contributor and the Jetty adapter all follow the registry, so excluding this class turns the starter off.
 */
@AutoConfiguration
@Conditional(OnAllocatorEnabledCondition.class)
@Import(PoolBeanRegistrar.class)
public final class AllocatorAutoConfiguration {

    AllocatorAutoConfiguration() {}

    @Bean
    static PoolFactory allocatorPoolFactory(
            Environment environment, ObjectProvider<PoolBuilderCustomizer> customizers) {
        return new PoolFactory(environment, customizers);
    }

    @Bean
    static PoolAdopter allocatorPoolAdopter(PoolFactory factory, ConfigurableListableBeanFactory beanFactory) {
        return new PoolAdopter(factory::container, (DefaultListableBeanFactory) beanFactory);
    }

    @Bean
    Container allocatorContainer(PoolFactory factory) {
        return factory.container();
    }

    @Bean
    static PoolReport allocatorPoolReport(ObjectProvider<PoolRegistry> registry, ObjectProvider<Container> container) {
        return new PoolReport(
                registry::getObject,
                Runtime.getRuntime().maxMemory(),
                () -> container.getObject().limitBytes());
    }

    @Bean(BeanPoolRegistry.BEAN_NAME)
    PoolRegistry allocatorPoolRegistry(ConfigurableListableBeanFactory beanFactory) {
        return new BeanPoolRegistry((DefaultListableBeanFactory) beanFactory);
    }
}
