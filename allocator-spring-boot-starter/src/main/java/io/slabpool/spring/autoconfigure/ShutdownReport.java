package io.slabpool.spring.autoconfigure;

import io.slabpool.Pool;
import io.slabpool.spring.PoolRegistry;
import java.util.List;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/**
 * Logs the blocks that outlive every bean. The engine reports them too, but through {@code java.util.logging}, which
 * Boot disconnects from the application's log before it destroys the first bean.
 */
final class ShutdownReport implements BeanFactoryPostProcessor, SmartInitializingSingleton, DisposableBean {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private final ObjectProvider<PoolRegistry> registry;
    private volatile List<Pool> pools = List.of();

    ShutdownReport(ObjectProvider<PoolRegistry> registry) {
        this.registry = registry;
    }

    /** A post-processor is created before every ordinary bean, and so destroyed after them all. */
    @Override
    public void postProcessBeanFactory(ConfigurableListableBeanFactory beanFactory) {}

    @Override
    public void afterSingletonsInstantiated() {
        pools = registry.getObject().pools();
    }

    @Override
    public void destroy() {
        for (Pool pool : pools) {
            if (pool.stats().liveBlocks() > 0) {
                log.warn("Blocks are still live at shutdown. " + pool.describeLiveBlocks());
            }
        }
    }
}
