package io.slabpool.spring.autoconfigure;

import io.slabpool.Pool;
import io.slabpool.spring.PoolBuilderCustomizer;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.core.env.Environment;

/**
 * Opens the configured pools, and closes them.
 *
 * <p>As a post-processor it is created before every ordinary bean, and so destroyed after them all. That keeps a pool
 * open even for a bean that Spring does not know to depend on it, such as one that looks it up late.
 */
final class PoolFactory implements BeanDefinitionRegistryPostProcessor, DisposableBean {

    private final Environment environment;
    private final ObjectProvider<PoolBuilderCustomizer> customizers;
    private final List<Pool> opened = new CopyOnWriteArrayList<>();

    PoolFactory(Environment environment, ObjectProvider<PoolBuilderCustomizer> customizers) {
        this.environment = environment;
        this.customizers = customizers;
    }

    /** Under Spring AOT no import is processed at run time, and this is where the pools get their beans. */
    @Override
    public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
        new PoolBeanRegistrar(environment).register(registry);
    }

    Pool open(PoolDefinition definition) {
        Pool pool = definition.build(customizers.orderedStream().toList());
        opened.add(pool);
        return pool;
    }

    @Override
    public void destroy() {
        opened.forEach(Pool::close);
    }
}
