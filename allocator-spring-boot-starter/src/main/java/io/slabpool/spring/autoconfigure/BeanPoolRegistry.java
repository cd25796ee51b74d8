package io.slabpool.spring.autoconfigure;

import io.slabpool.Pool;
import io.slabpool.spring.PoolRegistry;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** The singleton pool beans of one bean factory. */
final class BeanPoolRegistry implements PoolRegistry {

    private final Map<String, Pool> pools = new TreeMap<>();

    BeanPoolRegistry(ConfigurableListableBeanFactory beanFactory, String ownBeanName) {
        Map<String, String> beanNames = new HashMap<>();
        for (String beanName : beanFactory.getBeanNamesForType(Pool.class, false, true)) {
            if (!(beanFactory.getBean(beanName) instanceof Pool pool) || pool.name() == null) {
                continue; // a @Bean method that returned null, or a mock in an application's test
            }
            Pool namesake = pools.putIfAbsent(pool.name(), pool);
            if (namesake != null && !namesake.equals(pool)) {
                throw new AllocatorConfigurationException(
                        "Two pools are named '" + pool.name() + "': the beans '" + beanNames.get(pool.name())
                                + "' and '" + beanName + "'.",
                        "Rename or remove one. Properties under allocator.pools define a pool of their own; they do"
                                + " not configure one that the application builds.",
                        null);
            }
            beanNames.put(pool.name(), beanName);
            // Whoever depends on the registry is then destroyed before the pool.
            beanFactory.registerDependentBean(beanName, ownBeanName);
        }
    }

    @Override
    public List<Pool> pools() {
        return List.copyOf(pools.values());
    }

    @Override
    public Pool get(String name) {
        Pool pool = pools.get(name);
        if (pool == null) {
            throw new IllegalArgumentException(
                    "There is no pool '" + name + "'. The pools are " + pools.keySet() + ".");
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
}
