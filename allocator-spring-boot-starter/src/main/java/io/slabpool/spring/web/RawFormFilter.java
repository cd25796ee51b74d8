package io.slabpool.spring.web;

import static org.springframework.http.MediaType.APPLICATION_FORM_URLENCODED_VALUE;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.servlet.filter.OrderedFormContentFilter;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.converter.HttpMessageNotReadableException;
import org.springframework.util.StringUtils;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Keeps a form or a multipart body whole on its way to a spool. Spring and the server would parse it on the heap or on
 * the disk, and leave the controller other bytes or none. It is no rare case: {@code curl} calls every body a form.
 *
 * <p>This filter comes last, so that one which answers a form itself, such as a login, still can.
 */
final class RawFormFilter extends OncePerRequestFilter {

    private static final String RAW = RawFormFilter.class.getName();

    private final SpoolHandlers handlers;

    RawFormFilter(SpoolHandlers handlers) {
        this.handlers = handlers;
    }

    @Override
    protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws ServletException, IOException {
        if (request.getDispatcherType() == DispatcherType.REQUEST
                && isFormForSpool(request, handlers)
                && isUnread(request)) {
            request.setAttribute(RAW, true);
        }
        chain.doFilter(request.getAttribute(RAW) == null ? request : new UnparsedRequest(request), response);
    }

    /** The dispatch to the error page would otherwise parse the very body that has been refused. */
    @Override
    protected boolean shouldNotFilterErrorDispatch() {
        return false;
    }

    /** Returns whether this filter has failed to keep such a body whole. */
    static boolean wasParsed(HttpServletRequest request, @Nullable String contentType) {
        return isForm(contentType) && request.getAttribute(RAW) == null;
    }

    /** Spring would rebuild a form from its fields, but seldom as the same bytes. */
    static HttpMessageNotReadableException bytesAreLost(HttpInputMessage message) {
        return new HttpMessageNotReadableException(
                "This body was parsed as a form before it could be read into a Spool, as happens when a filter asks for"
                        + " a parameter. Send it with another Content-Type",
                message);
    }

    private static boolean isFormForSpool(HttpServletRequest request, SpoolHandlers handlers) {
        return isForm(request.getContentType()) && handlers.willSpool(request);
    }

    private static boolean isForm(@Nullable String contentType) {
        return StringUtils.startsWithIgnoreCase(contentType, APPLICATION_FORM_URLENCODED_VALUE)
                || StringUtils.startsWithIgnoreCase(contentType, "multipart/");
    }

    /** A filter may have had the form parsed already. Jetty does that without touching the stream. */
    private static boolean isUnread(HttpServletRequest request) throws IOException {
        return request.getAttribute("org.eclipse.jetty.server.FormFields") == null
                && request.getAttribute("org.eclipse.jetty.http.MultiPartFormData") == null
                && !request.getInputStream().isFinished();
    }

    /** Takes the place of Boot's filter, which parses the forms of PUT, PATCH and DELETE. */
    static final class FormContent extends OrderedFormContentFilter {

        private final SpoolHandlers handlers;

        FormContent(SpoolHandlers handlers) {
            this.handlers = handlers;
        }

        @Override
        protected boolean shouldNotFilter(HttpServletRequest request) {
            return !request.getMethod().equals("POST") && isFormForSpool(request, handlers);
        }
    }
}
