package io.slabpool.spring.endpoint;

import io.slabpool.spring.endpoint.AllocatorEndpoint.Tuned;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.jmx.annotation.EndpointJmxExtension;

/** Gives JMX the change of {@code max-size} that a web request makes with a field. */
@EndpointJmxExtension(endpoint = AllocatorEndpoint.class)
final class AllocatorEndpointJmxExtension {

    private final AllocatorEndpoint endpoint;

    AllocatorEndpointJmxExtension(AllocatorEndpoint endpoint) {
        this.endpoint = endpoint;
    }

    @WriteOperation
    public @Nullable Tuned resize(String name, String maxSize) {
        return endpoint.apply(name, new Tuning(maxSize, null, null, null));
    }
}
