package io.slabpool.spring.autoconfigure;

import static io.slabpool.spring.autoconfigure.Spelling.exactly;
import static io.slabpool.spring.autoconfigure.Spelling.roughly;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.properties.Values;
import java.util.List;
import java.util.Locale;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanFactoryPostProcessor;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/**
 * Logs the pools at startup, and the blocks that are still live at shutdown. Boot never makes a bean of this type lazy,
 * so every pool is built, and a bad one found, at startup.
 */
final class PoolReport implements BeanFactoryPostProcessor, SmartInitializingSingleton, DisposableBean {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private final Supplier<PoolRegistry> registry;
    private final long heap;
    private final LongSupplier containerLimit;
    private volatile List<Pool> pools = List.of();

    PoolReport(Supplier<PoolRegistry> registry, long heap, LongSupplier containerLimit) {
        this.registry = registry;
        this.heap = heap;
        this.containerLimit = containerLimit;
    }

    /** A post-processor is created before every ordinary bean, and so destroyed after them all. */
    @Override
    public void postProcessBeanFactory(ConfigurableListableBeanFactory beanFactory) {}

    @Override
    public void afterSingletonsInstantiated() {
        pools = registry.get().pools();
        long limits = 0;
        for (Pool pool : pools) {
            PoolStats stats = pool.stats();
            log.info(describe(pool.name(), stats));
            Values.warnIfUnitIsMissing("The max-size of pool '" + pool.name() + "'", stats.maxBytes());
            limits += stats.maxBytes();
        }
        long memory = containerLimit.getAsLong();
        if (limits > 0 && limits > memory - heap) {
            log.warn("The pools' limits (" + roughly(limits) + ") plus the heap (" + roughly(heap) + ") exceed the "
                    + roughly(memory) + " of this container or machine, so the process may be killed before a pool"
                    + " reaches its limit. -XX:MaxDirectMemorySize does not cover pools: lower max-size or -Xmx, or"
                    + " give the container more memory.");
        }
    }

    /** The engine reports these too, but through {@code java.util.logging}, which Boot has disconnected by now. */
    @Override
    public void destroy() {
        for (Pool pool : pools) {
            if (pool.stats().liveBlocks() > 0) {
                log.warn("Blocks are still live at shutdown. " + pool.describeLiveBlocks());
            }
        }
    }

    private static String describe(String name, PoolStats stats) {
        return "Pool '" + name + "': "
                + (stats.slotSize() > 0 ? "fixed, slot-size " + exactly(stats.slotSize()) : "variable")
                + ", alignment " + stats.alignment()
                + ", max-size " + exactly(stats.maxBytes())
                + ", slab-size " + exactly(stats.slabSize())
                + ", cache-size " + stats.cacheSize()
                + ", release-delay " + exactly(stats.releaseDelay())
                + ", wipe-on-free " + stats.wipeOnFree()
                + ", leak-detection " + stats.leakDetection().name().toLowerCase(Locale.ROOT)
                + ", guard-views " + stats.guardViews()
                + ", max-cached-size " + exactly(stats.maxCachedBytes())
                + ", compaction-share " + stats.compactionShare()
                + ", back end " + stats.backEnd() + (stats.hugePages() ? " on huge pages" : "");
    }
}
