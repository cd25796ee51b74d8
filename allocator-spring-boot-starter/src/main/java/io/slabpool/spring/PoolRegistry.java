package io.slabpool.spring;

import io.slabpool.Pool;
import java.util.List;

/**
 * Every pool of an application context: those under {@code allocator.pools}, and the singleton {@link Pool} beans that
 * the application defines itself. A pool goes by its {@link Pool#name}, whatever its bean is called. A
 * test's mock has no name of its own: {@code get} finds it under that of the pool it replaces, and it is not listed.
 *
 * <p>Thread-safe. The pools stay open until every bean that injects the registry has been destroyed. The starter
 * provides the only implementation, and this interface may gain methods.
 */
public interface PoolRegistry {

    /** Returns the pools in order of name, as an unmodifiable list. */
    List<Pool> pools();

    /**
     * Returns the pool of that name.
     *
     * @throws IllegalArgumentException if there is none
     */
    Pool get(String name);

    /**
     * Returns the pool of that name, as a {@code FixedPool} or a {@code VariablePool}.
     *
     * @throws IllegalArgumentException if there is none, or it is of the other kind
     */
    <P extends Pool> P get(String name, Class<P> kind);
}
