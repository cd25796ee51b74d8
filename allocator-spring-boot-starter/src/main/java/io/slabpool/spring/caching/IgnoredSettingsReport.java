package io.slabpool.spring.caching;

import static io.slabpool.spring.caching.OnCachingPoolCondition.isOtherTypeChosen;
import static io.slabpool.spring.caching.OnCachingPoolCondition.text;

import java.util.List;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.ApplicationContext;
import org.springframework.util.ClassUtils;

/** Says at startup why a caching property or bean has no effect. */
record IgnoredSettingsReport(ApplicationContext context) implements SmartInitializingSingleton {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    private static final String CACHE_LOADER = "com.github.benmanes.caffeine.cache.CacheLoader";

    /** Boot's sections for other providers. */
    private static final List<String> PROVIDERS = List.of("couchbase", "infinispan", "jcache", "redis");

    @Override
    public void afterSingletonsInstantiated() {
        if (text(context.getEnvironment(), CachingProperties.POOL).isEmpty()) {
            warn(propertiesUnder(CachingProperties.PREFIX), CachingProperties.POOL + " is not set.");
        } else if (!has(AllocatorCachingAutoConfiguration.Caches.class)) {
            warn(Stream.of(CachingProperties.POOL), reason());
        } else {
            String inPool = "the caches are in the pool that " + CachingProperties.POOL + " names.";
            warn(PROVIDERS.stream().flatMap(provider -> propertiesUnder("spring.cache." + provider)), inPool);
            warn(cacheLoaders().map(bean -> "The CacheLoader bean '" + bean + "'"), inPool);
        }
    }

    private static void warn(Stream<String> settings, String reason) {
        settings.distinct().forEach(setting -> log.warn(setting + " has no effect, because " + reason));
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

    private Stream<String> propertiesUnder(String prefix) {
        ConfigurationPropertyName section = ConfigurationPropertyName.of(prefix);
        return StreamSupport.stream(
                        ConfigurationPropertySources.get(context.getEnvironment())
                                .spliterator(),
                        false)
                .flatMap(source ->
                        source instanceof IterableConfigurationPropertySource names ? names.stream() : Stream.empty())
                .filter(section::isAncestorOf)
                .filter(name -> !Binder.get(context.getEnvironment())
                        .bind(name, Bindable.of(String.class))
                        .orElseGet(() -> "")
                        .isBlank())
                .map(ConfigurationPropertyName::toString);
    }

    private Stream<String> cacheLoaders() {
        return Library.CAFFEINE.isPresent()
                ? Stream.of(context.getBeanNamesForType(
                        ClassUtils.resolveClassName(CACHE_LOADER, getClass().getClassLoader()), true, false))
                : Stream.empty();
    }

    private boolean has(Class<?> type) {
        return context.getBeanNamesForType(type, true, false).length > 0;
    }
}
