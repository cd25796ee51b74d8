package io.slabpool.spring.web;

import static org.springframework.web.context.request.RequestAttributes.SCOPE_REQUEST;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import org.springframework.http.HttpHeaders;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;

/**
 * A request's body that will not be read to its end. Once the answer is out, the rest is read and dropped for a while,
 * as in nginx's lingering close. Tomcat and Jetty would reset the connection, and a client that reads nothing until it
 * has sent everything would never see its 413 or 503.
 */
final class RefusedBody {

    static final int MOST_DROPPED = 256 << 20;

    private static final String CAUSE = RefusedBody.class.getName();
    private static final String JETTY_SEND_ERROR = "org.eclipse.jetty.server.error_status";
    private static final Duration LINGER = Duration.ofSeconds(10);

    private RefusedBody() {}

    /** Notes that the body of this thread's request is refused, and returns the cause. */
    static RuntimeException because(RuntimeException cause) {
        var attributes = (ServletRequestAttributes) RequestContextHolder.currentRequestAttributes();
        HttpServletRequest request = attributes.getRequest();
        HttpServletResponse response = attributes.getResponse();
        request.setAttribute(CAUSE, cause);
        if (response != null && request.getProtocol().startsWith("HTTP/1")) {
            response.setHeader(HttpHeaders.CONNECTION, "close");
        }
        // Tomcat is told to do it itself.
        if (response != null && request.getServletContext().getServerInfo().startsWith("jetty")) {
            attributes.registerDestructionCallback(CAUSE, () -> linger(request, response), SCOPE_REQUEST);
        }
        return cause;
    }

    /** Tells the request's own overflow from that of some spool of the application's. */
    static boolean isBecauseOf(HttpServletRequest request, Throwable failure) {
        return failure.equals(request.getAttribute(CAUSE));
    }

    private static void linger(HttpServletRequest request, HttpServletResponse response) {
        try {
            if (!finishAnswer(request, response)) {
                return;
            }
            InputStream rest = request.getInputStream();
            byte[] buffer = new byte[8192];
            long start = System.nanoTime();
            long dropped = 0;
            for (int count = 0; count >= 0; count = rest.read(buffer)) {
                dropped += count;
                if (dropped > MOST_DROPPED || System.nanoTime() - start > LINGER.toNanos()) {
                    return;
                }
            }
        } catch (IOException | IllegalStateException _) {
            // The client has left, which is what it was told to do, or the streams are no longer to be had.
        }
    }

    /** Returns false if an error page or a filter has yet to send it: a client may send no more until it has it all. */
    private static boolean finishAnswer(HttpServletRequest request, HttpServletResponse response) throws IOException {
        if (response.getStatus() < 400 || request.getAttribute(JETTY_SEND_ERROR) != null || request.isAsyncStarted()) {
            return false;
        }
        response.getOutputStream().close();
        return response.isCommitted();
    }
}
