package io.slabpool.demo.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Keeps other sites that are open in the user's browser from changing anything. Binding to loopback does not: any page
 * can post to it, or point a name of its own at it. Clients such as curl send no browser headers, and pass.
 */
@Component
final class SameOriginFilter extends OncePerRequestFilter {

    private static final Set<String> READS = Set.of("GET", "HEAD", "OPTIONS");
    private static final Set<String> LOOPBACK_NAMES = Set.of("localhost", "127.0.0.1", "[::1]");

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        response.setHeader("Content-Security-Policy", "default-src 'self'; frame-ancestors 'none'");
        response.setHeader("X-Content-Type-Options", "nosniff");
        String objection = READS.contains(request.getMethod()) ? null : objectionTo(request);
        if (objection == null) {
            chain.doFilter(request, response);
            return;
        }
        response.setStatus(HttpServletResponse.SC_FORBIDDEN);
        response.setContentType(MediaType.APPLICATION_JSON_VALUE);
        response.getOutputStream().write(("{\"message\":\"" + objection + "\"}").getBytes(UTF_8));
    }

    private static @Nullable String objectionTo(HttpServletRequest request) {
        if (!LOOPBACK_NAMES.contains(request.getServerName().toLowerCase(Locale.ROOT))) {
            return "Changes must be addressed to localhost, 127.0.0.1 or [::1]";
        }
        String ownOrigin = request.getScheme() + "://" + request.getHeader(HttpHeaders.HOST);
        boolean sameOrigin = absentOr(ownOrigin, request.getHeader(HttpHeaders.ORIGIN))
                && absentOr("same-origin", request.getHeader("Sec-Fetch-Site"));
        return sameOrigin ? null : "Changes from another site are refused";
    }

    private static boolean absentOr(String expected, @Nullable String header) {
        return header == null || header.equalsIgnoreCase(expected);
    }
}
