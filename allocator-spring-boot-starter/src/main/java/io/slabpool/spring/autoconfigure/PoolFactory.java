package io.slabpool.spring.autoconfigure;

import static java.util.Objects.requireNonNull;

import io.slabpool.Container;
import io.slabpool.Pool;
import io.slabpool.spring.PoolBuilderCustomizer;
import io.slabpool.spring.properties.PoolDefinitions;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactoryInitializer;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.core.env.Environment;
import org.springframework.util.function.SingletonSupplier;

/**
 * Opens the configured pools in the context's one container, and closes them.
 *
 * <p>As a post-processor it is created before every ordinary bean, and so destroyed after them all. That keeps a pool
 * open even for a bean that Spring does not know to depend on it, such as one that looks it up late.
 */
final class PoolFactory
        implements BeanDefinitionRegistryPostProcessor, BeanFactoryInitializer<ListableBeanFactory>, DisposableBean {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private final Environment environment;
    private final ObjectProvider<PoolBuilderCustomizer> customizers;
    private final List<Pool> opened = new CopyOnWriteArrayList<>();
    private final SingletonSupplier<Container> container;
    private volatile PoolDefinitions definitions;
    private volatile @Nullable PoolDefinitions containersDefinitions;

    PoolFactory(Environment environment, ObjectProvider<PoolBuilderCustomizer> customizers) {
        this.environment = environment;
        this.customizers = customizers;
        this.definitions = new PoolDefinitions(environment);
        this.container = SingletonSupplier.of(this::buildContainer);
    }

    /** Under Spring AOT no import is processed at run time, and this is where the pools get their beans. */
    @Override
    public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
        definitions.forEach((pool, type) -> PoolBeanRegistrar.register(pool, type, registry));
    }

    /** Reads the properties once more, now that post-processors and {@code DynamicPropertyRegistrar}s have added theirs. */
    @Override
    public void initialize(ListableBeanFactory beanFactory) {
        PoolDefinitions earlier = definitions;
        definitions = new PoolDefinitions(environment);
        definitions.checkDefaults(container());
        if (!definitions.agreeOnPressure(requireNonNull(containersDefinitions))) {
            warnOfLateProperties("allocator.pressure");
        }
        postProcessBeanDefinitionRegistry((BeanDefinitionRegistry) beanFactory);
        for (Pool pool : opened) {
            if (!definitions.agreeOn(pool.name(), earlier, container())) {
                warnOfLateProperties("Pool '" + pool.name() + "'");
            }
        }
    }

    /** Builds it when it is first needed, so that properties which come late count if they can. */
    Container container() {
        return container.obtain();
    }

    Pool open(String name) {
        Pool pool =
                definitions.build(name, container(), customizers.orderedStream().toList());
        opened.add(pool);
        return pool;
    }

    @Override
    public void destroy() {
        opened.forEach(Pool::close);
    }

    private Container buildContainer() {
        containersDefinitions = definitions;
        return definitions.buildContainer();
    }

    private static void warnOfLateProperties(String subject) {
        log.warn(subject + " keeps its earlier settings: it was needed, perhaps by the web server, before its"
                + " properties changed. In a test, set them with @DynamicPropertySource instead.");
    }
}
