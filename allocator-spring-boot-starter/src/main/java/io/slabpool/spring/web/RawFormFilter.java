package io.slabpool.spring.web;

import static org.springframework.http.MediaType.APPLICATION_FORM_URLENCODED_VALUE;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.springframework.boot.servlet.filter.OrderedFormContentFilter;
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

    /** Returns whether a body of that size is what Spring has made of a parsed form, and not what was sent. */
    static boolean isRebuilt(HttpServletRequest request, long size) {
        return request.getAttribute(RAW) == null
                && isForm(request)
                && request.getQueryString() == null
                && size != request.getContentLengthLong();
    }

    private static boolean isFormForSpool(HttpServletRequest request, SpoolHandlers handlers) {
        return (isForm(request) || StringUtils.startsWithIgnoreCase(request.getContentType(), "multipart/"))
                && handlers.willSpool(request);
    }

    private static boolean isForm(HttpServletRequest request) {
        return StringUtils.startsWithIgnoreCase(request.getContentType(), APPLICATION_FORM_URLENCODED_VALUE);
    }

    /** A filter may have had the form parsed already. Jetty does that without touching the stream. */
    private static boolean isUnread(HttpServletRequest request) throws IOException {
        return request.getAttribute("org.eclipse.jetty.server.FormFields") == null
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
