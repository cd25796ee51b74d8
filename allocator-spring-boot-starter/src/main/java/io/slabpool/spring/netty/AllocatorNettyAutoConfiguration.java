package io.slabpool.spring.netty;

import io.micrometer.core.instrument.binder.MeterBinder;
import io.netty.buffer.ByteBufAllocator;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.autoconfigure.AllocatorAutoConfiguration;
import io.slabpool.spring.properties.NamedPool;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingClass;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.context.properties.source.InvalidConfigurationPropertyValueException;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Conditional;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Fallback;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.Lazy;

/** Acts on {@code allocator.netty.pool}. The properties are bound even without it, so that a misspelt one is noticed. */
@AutoConfiguration(after = AllocatorAutoConfiguration.class)
@ConditionalOnBean(PoolRegistry.class)
@EnableConfigurationProperties(NettyProperties.class)
final class AllocatorNettyAutoConfiguration {

    @Configuration(proxyBeanMethods = false)
    @Conditional(PoolIsNamed.class)
    @ConditionalOnClass(ByteBufAllocator.class)
    @Import({
        ReactorNettyConfigurations.Server.class,
        ReactorNettyConfigurations.Client.class,
        LettuceConfiguration.class,
        GrpcConfigurations.Server.class,
        GrpcConfigurations.Client.class
    })
    static class WithNetty {

        /** A fallback, so that it makes no injection of the application's own allocator ambiguous. */
        @Bean
        @Fallback
        @Lazy(false)
        SlabByteBufAllocator allocatorByteBufAllocator(NettyProperties properties, PoolRegistry registry) {
            return new SlabByteBufAllocator(NamedPool.find(registry, NettyProperties.POOL, properties.pool()));
        }

        @Bean
        NettyUsage allocatorNettyUsage(SlabByteBufAllocator allocator) {
            return new NettyUsage(allocator);
        }

        @Configuration(proxyBeanMethods = false)
        @ConditionalOnClass(MeterBinder.class)
        static class Meters {

            @Bean
            NettyMeterBinder allocatorNettyMeterBinder(SlabByteBufAllocator allocator) {
                return new NettyMeterBinder(allocator);
            }
        }
    }

    @Configuration(proxyBeanMethods = false)
    @Conditional(PoolIsNamed.class)
    @ConditionalOnMissingClass("io.netty.buffer.ByteBufAllocator")
    static class WithoutNetty {

        @Bean
        @Lazy(false)
        SmartInitializingSingleton allocatorNettyIsMissing(NettyProperties properties) {
            return () -> {
                throw new InvalidConfigurationPropertyValueException(
                        NettyProperties.POOL,
                        properties.pool(),
                        "Netty is not on the class path. Add a library that uses it, or remove the property. A shaded"
                                + " copy, such as the one in grpc-netty-shaded, cannot use a pool: use grpc-netty.");
            };
        }
    }

    static final class PoolIsNamed extends NamedPool.IsNamed {
        PoolIsNamed() {
            super(NettyProperties.POOL);
        }
    }
}
