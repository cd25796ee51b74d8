package io.slabpool.spring.caching;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.cache.autoconfigure.CacheManagerCustomizer;
import org.springframework.boot.util.LambdaSafe;
import org.springframework.cache.CacheManager;

/** Runs the application's {@code CacheManagerCustomizer}s, as Boot does for its own managers. */
final class Customizers {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private Customizers() {}

    static void apply(ListableBeanFactory beans, CacheManager manager) {
        var byName = beans.getBeansOfType(CacheManagerCustomizer.class);
        beans.getBeanProvider(CacheManagerCustomizer.class).orderedStream().forEach(customizer -> {
            if (!tryToApply(customizer, manager)) {
                byName.entrySet().stream()
                        .filter(bean -> bean.getValue().equals(customizer))
                        .forEach(bean -> log.warn("The CacheManagerCustomizer bean '" + bean.getKey()
                                + "' has no effect, because it is for another provider's manager. Set the limits under "
                                + CachingProperties.PREFIX + " instead."));
            }
        });
    }

    @SuppressWarnings("unchecked")
    private static boolean tryToApply(CacheManagerCustomizer<?> customizer, CacheManager manager) {
        return LambdaSafe.callback(CacheManagerCustomizer.class, customizer, manager)
                .invokeAnd(each -> {
                    each.customize(manager);
                    return true;
                })
                .hasResult();
    }
}
