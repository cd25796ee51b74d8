package io.slabpool.spring.netty;

import io.lettuce.core.resource.ClientResources;
import io.lettuce.core.resource.NettyCustomizer;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.data.redis.autoconfigure.ClientResourcesBuilderCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;

/** Puts Lettuce on the pool. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass({ClientResourcesBuilderCustomizer.class, ClientResources.class})
@ConditionalOnBooleanProperty(name = NettyProperties.PREFIX + ".lettuce", matchIfMissing = true)
class LettuceConfiguration {

    /** Last, because Lettuce has room for one Netty customizer and the application may have set its own. */
    @Bean
    @Order(Ordered.LOWEST_PRECEDENCE)
    ClientResourcesBuilderCustomizer allocatorNettyLettuceCustomizer(SlabByteBufAllocator allocator) {
        return builder -> builder.nettyCustomizer(new OnPool(allocator, nettyCustomizerOf(builder)));
    }

    /** The builder has no getters. Shutting the trial down leaves alone whatever the application supplied to it. */
    private static NettyCustomizer nettyCustomizerOf(ClientResources.Builder builder) {
        ClientResources trial = builder.build();
        trial.shutdown().awaitUninterruptibly();
        return trial.nettyCustomizer();
    }

    private record OnPool(ByteBufAllocator allocator, NettyCustomizer next) implements NettyCustomizer {

        @Override
        public void afterBootstrapInitialized(Bootstrap bootstrap) {
            next.afterBootstrapInitialized(bootstrap.option(ChannelOption.ALLOCATOR, allocator));
        }

        @Override
        public void afterChannelInitialized(Channel channel) {
            next.afterChannelInitialized(channel);
        }
    }
}
