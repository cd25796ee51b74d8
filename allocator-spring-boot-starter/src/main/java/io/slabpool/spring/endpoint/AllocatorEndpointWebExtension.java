package io.slabpool.spring.endpoint;

import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.InvalidEndpointRequestException;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;
import org.springframework.boot.actuate.endpoint.annotation.Selector;
import org.springframework.boot.actuate.endpoint.annotation.WriteOperation;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;
import org.springframework.boot.actuate.endpoint.web.annotation.EndpointWebExtension;

/** Left to itself, Actuator would answer a write to an unknown pool with 204, and hide the reason for a 400. */
@EndpointWebExtension(endpoint = AllocatorEndpoint.class)
final class AllocatorEndpointWebExtension {

    record Refusal(String message) implements OperationResponseBody {}

    private final AllocatorEndpoint endpoint;

    AllocatorEndpointWebExtension(AllocatorEndpoint endpoint) {
        this.endpoint = endpoint;
    }

    @WriteOperation
    public WebEndpointResponse<OperationResponseBody> tune(
            @Selector String name,
            @Nullable String maxSize,
            @Nullable String cacheSize,
            @Nullable String releaseDelay,
            @Nullable String trim) {
        try {
            AllocatorEndpoint.Tuned tuned = endpoint.apply(name, new Tuning(maxSize, cacheSize, releaseDelay, trim));
            return tuned != null
                    ? new WebEndpointResponse<>(tuned)
                    : refuse(WebEndpointResponse.STATUS_NOT_FOUND, "There is no pool '" + name + "'");
        } catch (InvalidEndpointRequestException e) {
            return refuse(WebEndpointResponse.STATUS_BAD_REQUEST, String.valueOf(e.getReason()));
        }
    }

    static WebEndpointResponse<OperationResponseBody> refuse(int status, String message) {
        return new WebEndpointResponse<>(new Refusal(message), status);
    }
}
