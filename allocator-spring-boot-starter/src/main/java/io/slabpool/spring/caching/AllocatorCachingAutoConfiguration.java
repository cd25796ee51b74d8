package io.slabpool.spring.caching;

import static java.util.Objects.requireNonNullElse;

import io.micrometer.core.instrument.MeterRegistry;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import io.slabpool.spring.properties.NamedPool;
import java.util.List;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.SimpleCacheErrorHandler;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Lazy;

/** Acts on {@code allocator.caching.pool}, ahead of Boot's own cache manager, which then backs off. */
@AutoConfiguration(
        after = AllocatorAutoConfiguration.class,
        afterName = AllocatorCachingAutoConfiguration.BOOT_METRICS,
        beforeName = "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration")
@ConditionalOnBean(PoolRegistry.class)
@EnableConfigurationProperties(CachingProperties.class)
final class AllocatorCachingAutoConfiguration {

    static final String BOOT_METRICS =
            "org.springframework.boot.micrometer.metrics.autoconfigure.MetricsAutoConfiguration";

    /** Boot's name, which its meters and the endpoint show. */
    static final String MANAGER_BEAN = "cacheManager";

    @Bean
    IgnoredSettingsReport allocatorIgnoredCachingSettingsReport(ApplicationContext context) {
        return new IgnoredSettingsReport(context);
    }

    @Configuration(proxyBeanMethods = false)
    @Conditional(OnCachingPoolCondition.class)
    @ConditionalOnBean({PoolRegistry.class, CacheAspectSupport.class})
    @ConditionalOnMissingBean(value = CacheManager.class, name = "cacheResolver")
    static final class Caches {

        @Bean(MANAGER_BEAN)
        @Lazy(false)
        PoolCacheManager cacheManager(
                ApplicationContext context,
                CachingProperties properties,
                PoolRegistry pools,
                ObjectProvider<CacheValueSerializer> serializer,
                ObjectProvider<CacheAspectSupport> aspects) {
            List<String> names = Binder.get(context.getEnvironment())
                    .bind("spring.cache.cache-names", Bindable.listOf(String.class))
                    .orElseGet(List::of);
            properties.check(names);
            CacheSettings caffeines = CaffeineSpecs.of(context);
            CacheFactory factory = new CacheFactory(
                    NamedPool.find(
                            pools,
                            CachingProperties.POOL,
                            requireNonNullElse(properties.pool(), "").strip()),
                    name -> properties.settingsOf(name).orElse(caffeines),
                    serializer.getIfAvailable(),
                    context.getClassLoader(),
                    new WriteFailures(() -> errorHandlerOf(aspects)),
                    System::nanoTime);
            PoolCacheManager manager = new PoolCacheManager(factory, names);
            if (Library.BOOT_CACHE.isPresent()) {
                Customizers.apply(context, manager);
            }
            return manager;
        }

        @Bean
        @Lazy(false)
        UnserializableResultsReport allocatorUnserializableResultsReport(
                ConfigurableListableBeanFactory beans, PoolCacheManager manager) {
            return new UnserializableResultsReport(beans, manager.factory);
        }

        private static CacheErrorHandler errorHandlerOf(ObjectProvider<CacheAspectSupport> aspects) {
            CacheAspectSupport aspect = aspects.getIfUnique();
            return aspect != null ? aspect.getErrorHandler() : new SimpleCacheErrorHandler();
        }

        @Configuration(proxyBeanMethods = false)
        @ConditionalOnClass(MeterRegistry.class)
        static final class Meters {

            @Bean
            CachesMeterBinder allocatorCachesMeterBinder(PoolCacheManager manager) {
                return new CachesMeterBinder(manager);
            }

            /** Without Boot's metrics support nobody else calls the binder. */
            @Bean
            @ConditionalOnMissingBean(type = BOOT_METRICS)
            SmartInitializingSingleton allocatorCachesMeterBinding(
                    CachesMeterBinder binder, ObjectProvider<MeterRegistry> registries) {
                return () -> registries.forEach(binder::bindTo);
            }
        }
    }
}
