package io.slabpool.spring.web;

import static org.springframework.boot.webmvc.autoconfigure.DispatcherServletAutoConfiguration.DEFAULT_DISPATCHER_SERVLET_BEAN_NAME;

import io.slabpool.Spool;
import jakarta.servlet.http.HttpServletRequest;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.core.MethodParameter;
import org.springframework.core.ResolvableType;
import org.springframework.http.HttpEntity;
import org.springframework.util.StringUtils;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.method.HandlerMethod;
import org.springframework.web.servlet.HandlerExecutionChain;
import org.springframework.web.servlet.HandlerMapping;
import org.springframework.web.servlet.function.support.RouterFunctionMapping;
import org.springframework.web.servlet.mvc.method.annotation.RequestMappingHandlerMapping;
import org.springframework.web.util.ServletRequestPathUtils;

/** Knows which controller methods take a request's body as a spool, even before the request is dispatched. */
record SpoolHandlers(ObjectProvider<HandlerMapping> mappings) {

    static boolean takesSpool(Object handler) {
        return handler instanceof HandlerMethod method
                && Stream.of(method.getMethodParameters()).anyMatch(SpoolHandlers::isSpoolBody);
    }

    /** Looks the handler up as the dispatcher will, and leaves the request as it was. */
    boolean willSpool(HttpServletRequest request) {
        String servlet = request.getHttpServletMapping().getServletName();
        if (StringUtils.hasLength(servlet) && !servlet.equals(DEFAULT_DISPATCHER_SERVLET_BEAN_NAME)) {
            return false;
        }
        try {
            HttpServletRequest probe = new Probe(request);
            ServletRequestPathUtils.parseAndCache(probe);
            for (HandlerMapping mapping : mappings.orderedStream().toList()) {
                if (mapping instanceof RequestMappingHandlerMapping annotated) {
                    HandlerExecutionChain chain = annotated.getHandler(probe);
                    if (chain != null) {
                        return takesSpool(chain.getHandler()) && !mayWantFields(annotated, probe);
                    }
                } else if (mapping instanceof RouterFunctionMapping && mapping.getHandler(probe) != null) {
                    return false;
                }
            }
            return false;
        } catch (Exception noMatch) {
            return false; // the dispatcher meets the same failure, and answers it
        }
    }

    /** Returns whether some other method would get the request if its form had the right fields. */
    private static boolean mayWantFields(RequestMappingHandlerMapping mapping, HttpServletRequest probe) {
        return mapping.getHandlerMethods().entrySet().stream()
                .filter(entry -> !entry.getKey().getParamsCondition().isEmpty() && !takesSpool(entry.getValue()))
                .anyMatch(entry -> entry.getKey().mutate().params().build().getMatchingCondition(probe) != null);
    }

    /** Returns whether the type is a spool, or an entity or an optional of one. */
    static boolean holdsSpool(ResolvableType type) {
        boolean wraps = HttpEntity.class.isAssignableFrom(type.toClass()) || type.toClass() == Optional.class;
        return (wraps ? type.getGeneric() : type).toClass() == Spool.class;
    }

    private static boolean isSpoolBody(MethodParameter parameter) {
        return (parameter.hasParameterAnnotation(RequestBody.class)
                        || HttpEntity.class.isAssignableFrom(parameter.getParameterType()))
                && holdsSpool(ResolvableType.forMethodParameter(parameter));
    }

    /** Keeps the attributes that a lookup sets to itself. */
    private static final class Probe extends UnparsedRequest {

        private final Map<String, @Nullable Object> attributes = new HashMap<>();

        Probe(HttpServletRequest request) {
            super(request);
        }

        @Override
        public @Nullable Object getAttribute(String name) {
            return attributes.containsKey(name) ? attributes.get(name) : super.getAttribute(name);
        }

        @Override
        public void setAttribute(String name, @Nullable Object value) {
            attributes.put(name, value);
        }

        @Override
        public void removeAttribute(String name) {
            attributes.put(name, null);
        }
    }
}
