package io.slabpool.spring.autoconfigure;

import io.slabpool.Pool;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.properties.AllocatorConfigurationException;
import java.lang.reflect.Field;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.beans.factory.support.RootBeanDefinition;

/**
 * The singleton pool beans of one bean factory. Looking up a configured pool builds no other, so that one which the web
 * server needs early does not fix the settings of the rest.
 */
final class BeanPoolRegistry implements PoolRegistry {

    static final String BEAN_NAME = "allocatorPoolRegistry";

    private final DefaultListableBeanFactory beanFactory;

    /** Threads that race to set it find the same pools. A lock could deadlock with the bean factory's. */
    private volatile @Nullable Map<String, Pool> all;

    BeanPoolRegistry(DefaultListableBeanFactory beanFactory) {
        this.beanFactory = beanFactory;
    }

    @Override
    public List<Pool> pools() {
        return all().values().stream().filter(pool -> !isMock(pool)).toList();
    }

    @Override
    public Pool get(String name) {
        Optional<String> configured = all == null ? PoolBeanRegistrar.beanOf(name, beanFactory) : Optional.empty();
        Pool pool = configured.isPresent() ? fetch(configured.get()) : all().get(name);
        if (pool == null) {
            throw new IllegalArgumentException(
                    "There is no pool '" + name + "'. The pools are " + all().keySet() + ".");
        }
        return pool;
    }

    @Override
    public <P extends Pool> P get(String name, Class<P> kind) {
        Pool pool = get(name);
        if (!kind.isInstance(pool)) {
            throw new IllegalArgumentException("Pool '" + name + "' is not a " + kind.getSimpleName()
                    + ". A pool with a slot-size is a FixedPool, and one without is a VariablePool.");
        }
        return kind.cast(pool);
    }

    private Map<String, Pool> all() {
        Map<String, Pool> pools = all;
        if (pools == null) {
            pools = findAll();
            all = beanFactory.isConfigurationFrozen() ? pools : null; // until then, pools may be added
        }
        return pools;
    }

    private Map<String, Pool> findAll() {
        Map<String, Pool> pools = new TreeMap<>();
        Map<String, String> beanNames = new HashMap<>();
        for (String beanName : beanFactory.getBeanNamesForType(Pool.class, false, true)) {
            Pool pool = fetch(beanName);
            if (pool == null) {
                continue;
            }
            String name = pool.name() != null ? pool.name() : nameOfMock(beanName);
            Pool namesake = pools.putIfAbsent(name, pool);
            if (namesake != null && !namesake.equals(pool) && !isMock(pool)) {
                throw new AllocatorConfigurationException(
                        "Two pools are named '" + name + "': the beans '" + beanNames.get(name) + "' and '" + beanName
                                + "'.",
                        "Rename or remove one. Properties under allocator.pools define a pool of their own; they do"
                                + " not configure one that the application builds.",
                        null);
            }
            beanNames.put(name, beanName);
        }
        return pools;
    }

    /** Returns null for a {@code @Bean} method that did. */
    private @Nullable Pool fetch(String beanName) {
        Object bean = beanFactory.getBean(beanName);
        // Whoever depends on the registry is then destroyed before the pool.
        beanFactory.registerDependentBean(beanName, BEAN_NAME);
        return bean instanceof Pool pool ? pool : null;
    }

    /** A mock goes by the name of the pool or bean that it replaces, or else by the name of the test's field. */
    private String nameOfMock(String beanName) {
        boolean isGenerated = beanName.contains("#") && beanFactory.containsBeanDefinition(beanName);
        return isGenerated
                        && beanFactory.getBeanDefinition(beanName) instanceof RootBeanDefinition definition
                        && definition.getQualifiedElement() instanceof Field field
                ? field.getName()
                : PoolBeanRegistrar.poolOf(beanName, beanFactory).orElse(beanName);
    }

    /** A mock has no statistics, so whoever lists the pools to show them is better off without it. */
    private static boolean isMock(Pool pool) {
        return pool.name() == null || pool.stats() == null;
    }
}
