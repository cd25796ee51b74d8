package io.slabpool.spring.autoconfigure;

import io.slabpool.Pool;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.beans.factory.aot.BeanRegistrationAotProcessor;
import org.springframework.beans.factory.support.AutowireCandidateQualifier;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.InstanceSupplier;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.context.annotation.ImportBeanDefinitionRegistrar;
import org.springframework.core.env.Environment;
import org.springframework.core.type.AnnotationMetadata;

/**
 * Defines a bean for each configured pool that has none yet, in time for later {@code @ConditionalOnBean}s to see it.
 *
 * <p>The definitions are kept out of the code that Spring AOT generates, and {@link PoolFactory} makes them afresh at
 * run time. So the pools follow the configuration that an application runs with, not the one it was built with.
 */
final class PoolBeanRegistrar implements ImportBeanDefinitionRegistrar {

    private static final String OURS = PoolBeanRegistrar.class.getName();

    private final Environment environment;

    PoolBeanRegistrar(Environment environment) {
        this.environment = environment;
    }

    @Override
    public void registerBeanDefinitions(AnnotationMetadata importer, BeanDefinitionRegistry registry) {
        register(registry);
    }

    void register(BeanDefinitionRegistry registry) {
        for (PoolDefinition pool : PoolDefinitionReader.read(environment)) {
            // An application may well have an Orders component and an orders pool. The qualifier finds the pool anyway.
            boolean taken = registry.isBeanNameInUse(pool.name()) && !isOurs(registry, pool.name());
            String beanName = taken ? "allocator.pools." + pool.name() : pool.name();
            if (!isOurs(registry, beanName)) {
                registry.registerBeanDefinition(beanName, define(pool));
            }
        }
    }

    private static boolean isOurs(BeanDefinitionRegistry registry, String beanName) {
        return registry.containsBeanDefinition(beanName)
                && registry.getBeanDefinition(beanName).hasAttribute(OURS);
    }

    private static RootBeanDefinition define(PoolDefinition pool) {
        InstanceSupplier<Pool> supplier =
                bean -> bean.getBeanFactory().getBean(PoolFactory.class).open(pool);
        RootBeanDefinition definition = new RootBeanDefinition(pool.type());
        definition.setInstanceSupplier(supplier);
        definition.setDestroyMethodName(""); // the factory closes it, later than Spring would
        definition.addQualifier(new AutowireCandidateQualifier(Qualifier.class, pool.name()));
        definition.setResourceDescription("allocator.pools." + pool.name());
        definition.setAttribute(OURS, true);
        definition.setAttribute(BeanRegistrationAotProcessor.IGNORE_REGISTRATION_ATTRIBUTE, true);
        return definition;
    }
}
