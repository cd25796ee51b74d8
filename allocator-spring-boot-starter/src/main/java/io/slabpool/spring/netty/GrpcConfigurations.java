package io.slabpool.spring.netty;

import io.grpc.ManagedChannelBuilder;
import io.grpc.ServerBuilder;
import io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.NettyServerBuilder;
import io.netty.channel.ChannelOption;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.grpc.client.GrpcChannelBuilderCustomizer;
import org.springframework.grpc.server.ServerBuilderCustomizer;

/** Puts gRPC's server and channels on the pool. Boot calls a customizer only with builders of the type it declares. */
final class GrpcConfigurations {

    private static final String SERVER = NettyProperties.PREFIX + ".grpc-server";
    private static final String CLIENT = NettyProperties.PREFIX + ".grpc-client";

    private GrpcConfigurations() {}

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({ServerBuilderCustomizer.class, ServerBuilder.class})
    @ConditionalOnBooleanProperty(name = SERVER, matchIfMissing = true)
    static class Server {

        @Bean
        <B extends ServerBuilder<B>> ServerBuilderCustomizer<B> allocatorShadedGrpcServerWarning() {
            return new ShadedWarning("The gRPC server", SERVER)::check;
        }

        @Configuration(proxyBeanMethods = false)
        @ConditionalOnClass(NettyServerBuilder.class)
        static class OnNetty {

            @Bean
            ServerBuilderCustomizer<NettyServerBuilder> allocatorNettyGrpcServerCustomizer(
                    SlabByteBufAllocator allocator) {
                return builder -> builder.withChildOption(ChannelOption.ALLOCATOR, allocator);
            }
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({GrpcChannelBuilderCustomizer.class, ManagedChannelBuilder.class})
    @ConditionalOnBooleanProperty(name = CLIENT, matchIfMissing = true)
    static class Client {

        @Bean
        <B extends ManagedChannelBuilder<B>> GrpcChannelBuilderCustomizer<B> allocatorShadedGrpcClientWarning() {
            ShadedWarning warning = new ShadedWarning("The gRPC client", CLIENT);
            return (_, builder) -> warning.check(builder);
        }

        @Configuration(proxyBeanMethods = false)
        @ConditionalOnClass(NettyChannelBuilder.class)
        static class OnNetty {

            @Bean
            GrpcChannelBuilderCustomizer<NettyChannelBuilder> allocatorNettyGrpcClientCustomizer(
                    SlabByteBufAllocator allocator) {
                return (_, builder) -> builder.withOption(ChannelOption.ALLOCATOR, allocator);
            }
        }
    }

    private static final class ShadedWarning {

        private final String message;
        private final AtomicBoolean given = new AtomicBoolean();

        ShadedWarning(String user, String property) {
            this.message = user + " does not use the pool that " + NettyProperties.POOL + " names: it runs on"
                    + " grpc-netty-shaded, whose private copy of Netty accepts no outside allocator. Replace"
                    + " io.grpc:grpc-netty-shaded with io.grpc:grpc-netty, or set " + property + "=false.";
        }

        void check(Object builder) {
            if (builder.getClass().getName().startsWith("io.grpc.netty.shaded.") && !given.getAndSet(true)) {
                LogFactory.getLog("io.slabpool.spring").warn(message);
            }
        }
    }
}
