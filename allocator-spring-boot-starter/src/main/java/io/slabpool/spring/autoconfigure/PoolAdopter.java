package io.slabpool.spring.autoconfigure;

import io.slabpool.Container;
import io.slabpool.Pool;
import java.util.function.Supplier;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;

/** Moves the pools that the application builds into the context's container, so that {@code allocator.pressure} rules them too. */
final class PoolAdopter implements BeanPostProcessor {

    private final Supplier<Container> container;
    private final BeanDefinitionRegistry beans;

    PoolAdopter(Supplier<Container> container, BeanDefinitionRegistry beans) {
        this.container = container;
        this.beans = beans;
    }

    /** Before initialization, while no proxy hides the pool. */
    @Override
    public Object postProcessBeforeInitialization(Object bean, String beanName) {
        if (bean instanceof Pool pool
                && PoolBeanRegistrar.poolOf(beanName, beans).isEmpty()) {
            container.get().adopt(pool);
        }
        return bean;
    }
}
