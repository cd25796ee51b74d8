package io.slabpool.spring.web;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import jakarta.servlet.http.HttpServletRequest;
import java.net.URLDecoder;
import java.util.Collections;
import java.util.Enumeration;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.web.multipart.support.DefaultMultipartHttpServletRequest;
import org.springframework.web.util.UriComponentsBuilder;

/**
 * A request whose body nobody parses. Its parameters are those of its query, and to the dispatcher its parts have been
 * resolved already, and were none.
 */
class UnparsedRequest extends DefaultMultipartHttpServletRequest {

    private final Map<String, String[]> parameters = new LinkedHashMap<>();

    /** @throws IllegalArgumentException if the query is malformed */
    UnparsedRequest(HttpServletRequest request) {
        super(request, new LinkedMultiValueMap<>(), Map.of(), Map.of());
        MultiValueMap<String, String> query = UriComponentsBuilder.newInstance()
                .query(request.getQueryString())
                .build()
                .getQueryParams();
        query.forEach((name, values) -> parameters.put(
                decode(name), values.stream().map(UnparsedRequest::decode).toArray(String[]::new)));
    }

    /** Spring rebuilds a posted form from its parameters, unless the request has a query string. */
    @Override
    public String getQueryString() {
        return requireNonNullElse(super.getQueryString(), "");
    }

    @Override
    public @Nullable String getParameter(String name) {
        String[] values = parameters.get(name);
        return values == null ? null : values[0];
    }

    @Override
    @SuppressWarnings("NullAway") // as the servlet API asks, and the superclass does
    public String[] getParameterValues(String name) {
        return parameters.get(name);
    }

    @Override
    public Enumeration<String> getParameterNames() {
        return Collections.enumeration(parameters.keySet());
    }

    @Override
    public Map<String, String[]> getParameterMap() {
        return Collections.unmodifiableMap(parameters);
    }

    private static String decode(@Nullable String text) {
        return URLDecoder.decode(requireNonNullElse(text, ""), UTF_8);
    }
}
