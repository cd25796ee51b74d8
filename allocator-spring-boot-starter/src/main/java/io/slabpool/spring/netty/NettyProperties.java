package io.slabpool.spring.netty;

import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * Which pool Netty's direct buffers come from, and which libraries use it.
 *
 * @param pool Name of the variable pool that Netty takes its direct buffers from. Unset, Netty keeps its own allocator.
 * @param server Whether Reactor Netty's server uses the pool.
 * @param webClient Whether WebClient uses the pool.
 * @param lettuce Whether Lettuce, the Redis client, uses the pool.
 * @param grpcServer Whether the gRPC server uses the pool.
 * @param grpcClient Whether gRPC channels use the pool.
 */
@ConfigurationProperties(NettyProperties.PREFIX)
record NettyProperties(
        @DefaultValue("") String pool,
        @DefaultValue("true") boolean server,
        @DefaultValue("true") boolean webClient,
        @DefaultValue("true") boolean lettuce,
        @DefaultValue("true") boolean grpcServer,
        @DefaultValue("true") boolean grpcClient) {

    static final String PREFIX = "allocator.netty";
    static final String POOL = PREFIX + ".pool";

    NettyProperties {
        pool = pool.strip();
    }
}
