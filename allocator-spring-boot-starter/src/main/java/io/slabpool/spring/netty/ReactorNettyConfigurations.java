package io.slabpool.spring.netty;

import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.http.client.autoconfigure.reactive.ClientHttpConnectorBuilderCustomizer;
import org.springframework.boot.http.client.reactive.ReactorClientHttpConnectorBuilder;
import org.springframework.boot.reactor.netty.NettyReactiveWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import reactor.netty.ConnectionObserver;
import reactor.netty.http.client.HttpClient;

/** Puts Reactor Netty's server and {@code WebClient} on the pool. */
final class ReactorNettyConfigurations {

    private ReactorNettyConfigurations() {}

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({NettyReactiveWebServerFactory.class, ConnectionObserver.class})
    @ConditionalOnBooleanProperty(name = NettyProperties.PREFIX + ".server", matchIfMissing = true)
    static class Server {

        /** Customizes the factory, so that one which the application defines is reached too. */
        @Bean
        WebServerFactoryCustomizer<NettyReactiveWebServerFactory> allocatorNettyServerCustomizer(
                SlabByteBufAllocator allocator) {
            return factory -> factory.addServerCustomizers(server ->
                    server.childOption(ChannelOption.ALLOCATOR, allocator).childObserve(streamsOn(allocator)));
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass({ClientHttpConnectorBuilderCustomizer.class, HttpClient.class})
    @ConditionalOnBooleanProperty(name = NettyProperties.PREFIX + ".web-client", matchIfMissing = true)
    static class Client {

        @Bean
        ClientHttpConnectorBuilderCustomizer<ReactorClientHttpConnectorBuilder> allocatorNettyWebClientCustomizer(
                SlabByteBufAllocator allocator) {
            ConnectionObserver streams = streamsOn(allocator);
            return builder -> builder.withHttpClientCustomizer(
                    client -> client.option(ChannelOption.ALLOCATOR, allocator).observe(streams));
        }
    }

    /** An HTTP/2 stream is a channel of its own, which does not inherit its connection's allocator. */
    private static ConnectionObserver streamsOn(SlabByteBufAllocator allocator) {
        return (connection, _) -> {
            Channel channel = connection.channel();
            Channel parent = channel.parent();
            if (parent != null && allocator.equals(parent.alloc())) {
                channel.config().setAllocator(allocator);
            }
        };
    }
}
