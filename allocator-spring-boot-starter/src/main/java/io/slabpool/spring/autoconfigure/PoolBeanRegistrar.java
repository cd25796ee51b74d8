package io.slabpool.spring.autoconfigure;

import io.slabpool.Pool;
import io.slabpool.spring.properties.PoolDefinitions;
import java.util.Optional;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.aot.BeanRegistrationAotProcessor;
import org.springframework.beans.factory.config.SingletonBeanRegistry;
import org.springframework.beans.factory.support.AutowireCandidateQualifier;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.InstanceSupplier;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotationMetadata;

/**
 * Defines a bean for each configured pool, in time for later {@code @ConditionalOnBean}s to see it.
 *
 * <p>The definitions are kept out of the code that Spring AOT generates, and {@link PoolFactory} makes them afresh at
 * run time. So the pools follow the configuration that an application runs with, not the one it was built with.
 */
final class PoolBeanRegistrar implements ImportBeanDefinitionRegistrar {

    private static final String POOL_NAME = PoolBeanRegistrar.class.getName() + ".pool";

    private final Environment environment;

    PoolBeanRegistrar(Environment environment) {
        this.environment = environment;
    }

    @Override
    public void registerBeanDefinitions(AnnotationMetadata importer, BeanDefinitionRegistry registry) {
        new PoolDefinitions(environment).forEach((pool, type) -> register(pool, type, registry));
    }

    /** Defines the pool's bean if it has none, or if a property that came late has changed the pool's kind. */
    static void register(String pool, Class<? extends Pool> type, BeanDefinitionRegistry registry) {
        String beanName = beanOf(pool, registry).orElse(null);
        if (beanName == null) {
            // An application may well have an Orders component and an orders pool. The qualifier finds the pool anyway.
            registry.registerBeanDefinition(
                    registry.isBeanNameInUse(pool) ? spareName(pool) : pool, define(pool, type));
        } else if (!((SingletonBeanRegistry) registry).containsSingleton(beanName)
                && !type.getName().equals(registry.getBeanDefinition(beanName).getBeanClassName())) {
            registry.removeBeanDefinition(beanName);
            registry.registerBeanDefinition(beanName, define(pool, type));
        }
    }

    /** Returns the name of a configured pool's bean. */
    static Optional<String> beanOf(String pool, BeanDefinitionRegistry registry) {
        String beanName = registry.containsBeanDefinition(spareName(pool)) ? spareName(pool) : pool;
        return poolOf(beanName, registry).filter(pool::equals).map(_ -> beanName);
    }

    /** Returns the name of the configured pool that a bean was defined for. */
    static Optional<String> poolOf(String beanName, BeanDefinitionRegistry registry) {
        return registry.containsBeanDefinition(beanName)
                ? Optional.ofNullable(
                        (String) registry.getBeanDefinition(beanName).getAttribute(POOL_NAME))
                : Optional.empty();
    }

    private static String spareName(String pool) {
        return "allocator.pools." + pool;
    }

    private static RootBeanDefinition define(String pool, Class<? extends Pool> type) {
        InstanceSupplier<Pool> supplier =
                bean -> bean.getBeanFactory().getBean(PoolFactory.class).open(pool);
        RootBeanDefinition definition = new RootBeanDefinition(type);
        definition.setInstanceSupplier(supplier);
        definition.setDestroyMethodName(""); // the factory closes it, later than Spring would
        definition.addQualifier(new AutowireCandidateQualifier(Qualifier.class, pool));
        definition.setResourceDescription(spareName(pool));
        definition.setAttribute(POOL_NAME, pool);
        definition.setAttribute(BeanRegistrationAotProcessor.IGNORE_REGISTRATION_ATTRIBUTE, true);
        return definition;
    }
}
