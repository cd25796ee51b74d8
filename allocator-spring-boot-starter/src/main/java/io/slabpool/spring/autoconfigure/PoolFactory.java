package io.slabpool.spring.autoconfigure;

import static java.util.Objects.requireNonNull;

import io.slabpool.Pool;
import io.slabpool.spring.PoolBuilderCustomizer;
import io.slabpool.spring.properties.PoolDefinition;
import io.slabpool.spring.properties.PoolDefinitions;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.BeanFactoryInitializer;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.ListableBeanFactory;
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
final class PoolFactory
        implements BeanDefinitionRegistryPostProcessor, BeanFactoryInitializer<ListableBeanFactory>, DisposableBean {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private final Environment environment;
    private final ObjectProvider<PoolBuilderCustomizer> customizers;
    private final Map<String, PoolDefinition> definitions = new ConcurrentHashMap<>();
    private final List<Pool> opened = new CopyOnWriteArrayList<>();

    PoolFactory(Environment environment, ObjectProvider<PoolBuilderCustomizer> customizers) {
        this.environment = environment;
        this.customizers = customizers;
    }

    /** Under Spring AOT no import is processed at run time, and this is where the pools get their beans. */
    @Override
    public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
        PoolDefinitions.read(environment).pools().forEach(pool -> define(pool, registry));
    }

    /** Reads the properties once more, now that post-processors and {@code DynamicPropertyRegistrar}s have added theirs. */
    @Override
    public void initialize(ListableBeanFactory beanFactory) {
        PoolDefinitions latest = PoolDefinitions.read(environment);
        latest.defaults().bind(); // a bad default is refused even while every pool overrides it
        latest.pools().forEach(pool -> define(pool, (BeanDefinitionRegistry) beanFactory));
    }

    private void define(PoolDefinition pool, BeanDefinitionRegistry registry) {
        PoolDefinition earlier = definitions.put(pool.name(), pool);
        boolean isOpen = opened.stream().anyMatch(open -> open.name().equals(pool.name()));
        if (isOpen && earlier != null && !earlier.bind().equals(pool.bind())) {
            log.warn("Pool '" + pool.name() + "' keeps its earlier settings: it was needed, perhaps by the web server,"
                    + " before its properties changed. In a test, set them with @DynamicPropertySource instead.");
        }
        PoolBeanRegistrar.register(pool, registry);
    }

    Pool open(String name) {
        Pool pool = requireNonNull(definitions.get(name))
                .build(customizers.orderedStream().toList());
        opened.add(pool);
        return pool;
    }

    @Override
    public void destroy() {
        opened.forEach(Pool::close);
    }
}
