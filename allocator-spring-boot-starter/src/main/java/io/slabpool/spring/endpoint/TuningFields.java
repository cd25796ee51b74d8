package io.slabpool.spring.endpoint;

import static java.util.Objects.requireNonNull;

import io.slabpool.spring.properties.Names;
import io.slabpool.spring.properties.Values;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.springframework.boot.actuate.endpoint.EndpointId;
import org.springframework.boot.actuate.endpoint.InvocationContext;
import org.springframework.boot.actuate.endpoint.OperationType;
import org.springframework.boot.actuate.endpoint.SecurityContext;
import org.springframework.boot.actuate.endpoint.invoke.OperationInvoker;
import org.springframework.boot.actuate.endpoint.invoke.OperationInvokerAdvisor;
import org.springframework.boot.actuate.endpoint.invoke.OperationParameter;
import org.springframework.boot.actuate.endpoint.invoke.OperationParameters;
import org.springframework.boot.actuate.endpoint.web.WebEndpointResponse;

/**
 * Lets a request spell its fields as properties may be spelled, and refuses one that Actuator would silently drop. Only
 * a web request can be refused: a JMX call has exactly the operation's parameters.
 */
final class TuningFields implements OperationInvokerAdvisor {

    @Override
    public OperationInvoker apply(
            EndpointId endpoint, OperationType type, OperationParameters parameters, OperationInvoker operation) {
        if (type != OperationType.WRITE || !endpoint.equals(EndpointId.of(AllocatorEndpoint.ID))) {
            return operation;
        }
        List<String> known =
                parameters.stream().map(OperationParameter::getName).toList();
        return request -> {
            Map<String, Object> arguments = new HashMap<>();
            for (Map.Entry<String, Object> field : request.getArguments().entrySet()) {
                String name = Names.same(field.getKey(), known).orElse(null);
                if (name == null && !belongsToAFilter(field.getKey())) {
                    return refuse("Unknown field '" + Values.shortened(field.getKey()) + "': give " + Tuning.FIELDS);
                }
                if (name != null && arguments.put(name, field.getValue()) != null) {
                    return refuse("The field " + name + " is given twice");
                }
            }
            SecurityContext security = requireNonNull(request.resolveArgument(SecurityContext.class));
            return operation.invoke(new InvocationContext(security, arguments));
        };
    }

    /** Actuator mixes the query in with the body, and with it parameters such as {@code _csrf}. */
    private static boolean belongsToAFilter(String name) {
        return name.startsWith("_") || name.equals("access_token");
    }

    private static Object refuse(String message) {
        return AllocatorEndpointWebExtension.refuse(WebEndpointResponse.STATUS_BAD_REQUEST, message);
    }
}
