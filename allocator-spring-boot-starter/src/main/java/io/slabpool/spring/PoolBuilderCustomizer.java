package io.slabpool.spring;

import io.slabpool.PoolBuilder;

/**
 * A bean that has the last word on the pools under {@code allocator.pools}. Several run in their {@code @Order}. Pools
 * that the application builds itself are not customized.
 */
@FunctionalInterface
public interface PoolBuilderCustomizer {

    /**
     * Changes a pool's settings, after its properties have been applied and before it is built.
     *
     * @param name the pool's name
     * @param builder a {@code FixedPool.Builder} or a {@code VariablePool.Builder}
     */
    void customize(String name, PoolBuilder<?> builder);
}
