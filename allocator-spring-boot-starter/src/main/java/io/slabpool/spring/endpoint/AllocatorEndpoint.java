package io.slabpool.spring.endpoint;

import io.slabpool.Container;
import io.slabpool.Pool;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.usage.AdapterUsage.SpringCache;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;

/** Shows what each pool is doing and, where the application allows it, tunes one while it runs. */
@Endpoint(id = AllocatorEndpoint.ID, defaultAccess = Access.READ_ONLY)
final class AllocatorEndpoint {

    static final String ID = "allocator";

    record Pools(Map<String, PoolDescriptor> pools, ContainerDescriptor container) implements OperationResponseBody {}

    record Tuned(long trimmedBytes, PoolDescriptor pool) implements OperationResponseBody {}

    private final PoolRegistry registry;
    private final Container container;
    private final Adapters adapters;
    private final Adviser adviser;

    AllocatorEndpoint(PoolRegistry registry, Container container, Adapters adapters, Adviser adviser) {
        this.registry = registry;
        this.container = container;
        this.adapters = adapters;
        this.adviser = adviser;
    }

    @ReadOperation
    public Pools pools() {
        Map<String, PoolDescriptor> pools = new LinkedHashMap<>();
        registry.pools().forEach(pool -> pools.put(pool.name(), describe(pool)));
        return new Pools(pools, ContainerDescriptor.of(container));
    }

    @ReadOperation
    public @Nullable PoolDescriptor pool(@Selector String name) {
        return find(name).map(this::describe).orElse(null);
    }

    /** Actuator has no fixed path segments, so {@code holders} and {@code slabs} are the values of a selector. */
    @ReadOperation
    public @Nullable OperationResponseBody part(@Selector String name, @Selector String part) {
        Optional<Pool> found = find(name);
        return switch (part) {
            case "holders" ->
                found.map(pool -> HoldersDescriptor.of(pool, adapters)).orElse(null);
            case "slabs" -> found.map(SlabsDescriptor::of).orElse(null);
            default -> null;
        };
    }

    /** A JMX client names an operation by its parameters too, so {@code maxSize} is left to the extensions. */
    @WriteOperation
    public @Nullable Tuned tune(
            @Selector String name, @Nullable String cacheSize, @Nullable String releaseDelay, @Nullable String trim) {
        return apply(name, new Tuning(null, cacheSize, releaseDelay, trim));
    }

    @Nullable
    Tuned apply(String name, Tuning tuning) {
        return find(name)
                .map(pool -> new Tuned(tuning.applyTo(pool, container), describe(pool)))
                .orElse(null);
    }

    private PoolDescriptor describe(Pool pool) {
        List<SpringCache> caches = adapters.cachesIn(pool);
        return PoolDescriptor.of(pool, caches, adviser.advise(pool, caches));
    }

    private Optional<Pool> find(String name) {
        return registry.pools().stream()
                .filter(pool -> pool.name().equals(name))
                .findFirst();
    }
}
