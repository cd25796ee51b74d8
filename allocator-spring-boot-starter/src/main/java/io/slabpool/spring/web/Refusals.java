package io.slabpool.spring.web;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.slabpool.PoolExhaustedException;
import io.slabpool.SpoolOverflowException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.servlet.HandlerExceptionResolver;
import org.springframework.web.servlet.ModelAndView;

/**
 * Answers 413 to a body that is too large, and 503 when a pool is full. It is the last resolver, and the pool's
 * exceptions travel unwrapped, so the application's own handlers come first.
 */
final class Refusals implements HandlerExceptionResolver {

    private static final String RETRY_SECONDS = "1";

    @Override
    public @Nullable ModelAndView resolveException(
            HttpServletRequest request, HttpServletResponse response, @Nullable Object handler, Exception failure) {
        if (response.isCommitted()) {
            return null;
        }
        Throwable cause = NestedExceptionUtils.getMostSpecificCause(failure);
        if (cause instanceof SpoolOverflowException overflow && RefusedBody.isBecauseOf(request, overflow)) {
            return send(
                    response,
                    HttpStatus.CONTENT_TOO_LARGE,
                    "The body is larger than " + overflow.maxSize() + " bytes.");
        }
        if (cause instanceof PoolExhaustedException) {
            response.setHeader(HttpHeaders.RETRY_AFTER, RETRY_SECONDS);
            return send(response, HttpStatus.SERVICE_UNAVAILABLE, "The server has no room for this request now.");
        }
        return null;
    }

    /** With {@code sendError} the answer would come too late for {@link RefusedBody}. */
    private static ModelAndView send(HttpServletResponse response, HttpStatus status, String detail) {
        byte[] problem = "{\"title\":\"%s\",\"status\":%s,\"detail\":\"%s\"}"
                .formatted(status.getReasonPhrase(), status.value(), detail)
                .getBytes(US_ASCII);
        response.setStatus(status.value());
        try {
            OutputStream body = response.getOutputStream();
            response.setContentType(MediaType.APPLICATION_PROBLEM_JSON_VALUE);
            response.setContentLength(problem.length);
            body.write(problem);
        } catch (IOException | IllegalStateException _) {
            // The client has left, or the controller has taken the writer. The status must do.
        }
        return new ModelAndView();
    }
}
