package io.slabpool.spring.endpoint;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.spring.PoolRegistry;
import io.slabpool.spring.properties.Values;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.Access;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Endpoint;
import org.springframework.boot.actuate.endpoint.annotation.ReadOperation;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;

/** Shows what each pool is doing and, where the application allows it, tunes one while it runs. */
@Endpoint(id = AllocatorEndpoint.ID, defaultAccess = Access.READ_ONLY)
final class AllocatorEndpoint {

    static final String ID = "allocator";

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    record Pools(Map<String, PoolDescriptor> pools) implements OperationResponseBody {}

    record Tuned(long trimmedBytes, PoolDescriptor pool) implements OperationResponseBody {}

    private final PoolRegistry registry;

    AllocatorEndpoint(PoolRegistry registry) {
        this.registry = registry;
    }

    @ReadOperation
    public Pools pools() {
        Map<String, PoolDescriptor> pools = new LinkedHashMap<>();
        registry.pools().forEach(pool -> pools.put(pool.name(), PoolDescriptor.of(pool)));
        return new Pools(pools);
    }

    @ReadOperation
    public @Nullable PoolDescriptor pool(@Selector String name) {
        return find(name).map(PoolDescriptor::of).orElse(null);
    }

    /** Takes its values as text, to read them as properties are read, and all of them before it changes anything. */
    @WriteOperation
    public @Nullable Tuned tune(
            @Selector String name, @Nullable String cacheSize, @Nullable String releaseDelay, @Nullable String trim) {
        Pool pool = find(name).orElse(null);
        if (pool == null) {
            return null;
        }
        if (cacheSize == null && releaseDelay == null && trim == null) {
            throw badRequest("Nothing to change: give cacheSize, releaseDelay or trim", null);
        }
        Optional<Integer> slots = parse("cacheSize", cacheSize, Integer.class);
        Optional<Duration> delay = parse("releaseDelay", releaseDelay, Duration.class);
        boolean trimNow = parse("trim", trim, boolean.class).orElse(false);

        slots.ifPresent(pool::setCacheSize);
        delay.ifPresent(pool::setReleaseDelay);
        long trimmed = trimNow ? pool.trim() : 0;
        PoolStats stats = pool.stats();
        log.info("Pool '" + name + "' was tuned through the endpoint: cache-size " + stats.cacheSize()
                + ", release-delay " + stats.releaseDelay() + ", " + trimmed + " bytes trimmed");
        return new Tuned(trimmed, PoolDescriptor.of(pool));
    }

    private Optional<Pool> find(String name) {
        return registry.pools().stream()
                .filter(pool -> pool.name().equals(name))
                .findFirst();
    }

    private static <T> Optional<T> parse(String parameter, @Nullable String value, Class<T> type) {
        try {
            return Optional.ofNullable(value).map(text -> Values.read(text, type));
        } catch (IllegalArgumentException e) {
            throw badRequest(
                    "Invalid " + parameter + " '" + Values.shortened(String.valueOf(value)) + "': must be "
                            + e.getMessage(),
                    e);
        }
    }

    private static InvalidEndpointRequestException badRequest(String reason, @Nullable Throwable cause) {
        return new InvalidEndpointRequestException(reason, reason, cause);
    }
}
