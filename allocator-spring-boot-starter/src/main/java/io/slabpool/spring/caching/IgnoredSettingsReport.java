package io.slabpool.spring.caching;

import static io.slabpool.spring.caching.OnCachingPoolCondition.isOtherTypeChosen;
import static io.slabpool.spring.caching.OnCachingPoolCondition.text;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.Environment;

/** Says at startup why a caching property has no effect. */
record IgnoredSettingsReport(ApplicationContext context) implements SmartInitializingSingleton {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    @Override
    public void afterSingletonsInstantiated() {
        Environment environment = context.getEnvironment();
        if (text(environment, CachingProperties.POOL).isEmpty()) {
            return;
        }
        if (!has(AllocatorCachingAutoConfiguration.Caches.class)) {
            log.warn(CachingProperties.POOL + " has no effect, because " + reason());
        } else if (!text(environment, "spring.cache.caffeine.spec").isEmpty()) {
            log.warn("spring.cache.caffeine.spec has no effect on caches in a pool. Set time-to-live, time-to-idle and"
                    + " max-size under " + CachingProperties.PREFIX + " instead.");
        }
    }

    private String reason() {
        if (!has(CacheAspectSupport.class)) {
            return "no configuration class has @EnableCaching.";
        }
        if (isOtherTypeChosen(context.getEnvironment())) {
            return "spring.cache.type is " + text(context.getEnvironment(), "spring.cache.type") + ".";
        }
        return "the application has a CacheManager or a cacheResolver of its own, or was compiled ahead of time"
                + " without the property.";
    }

    private boolean has(Class<?> type) {
        return context.getBeanNamesForType(type, true, false).length > 0;
    }
}
