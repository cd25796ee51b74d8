package io.slabpool.spring.web;

import static org.springframework.web.context.request.RequestAttributes.SCOPE_REQUEST;
import static org.springframework.web.context.request.RequestContextHolder.currentRequestAttributes;

import io.slabpool.Spool;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.http.HttpServletRequest;
import java.lang.ref.Cleaner;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpEntity;
import org.springframework.web.context.request.ServletRequestAttributes;

/**
 * The spools of one request and its response, which it closes when that exchange ends. Thread-safe. It keeps no
 * reference to the request, which the server may have reused by the time that a late result arrives.
 */
final class Exchange implements AsyncListener {

    private static final String ATTRIBUTE = Exchange.class.getName();

    /** If a client vanishes just as its request goes asynchronous, Tomcat may drop the request and tell no listener. */
    private static final Cleaner CLEANER = Cleaner.create();

    // Both are written under this lock. The cleaner reads the list without it.
    private final List<Spool> spools = new CopyOnWriteArrayList<>();
    private boolean ended;

    private Exchange() {}

    /** Returns the exchange that this thread is dispatching. Only a request that needs one has one. */
    static Exchange current() {
        HttpServletRequest request = currentRequest();
        if (request.getAttribute(ATTRIBUTE) instanceof Exchange known) {
            return known;
        }
        Exchange exchange = new Exchange();
        request.setAttribute(ATTRIBUTE, exchange);
        currentRequestAttributes()
                .registerDestructionCallback(ATTRIBUTE, () -> exchange.afterDispatch(request), SCOPE_REQUEST);
        return exchange;
    }

    static HttpServletRequest currentRequest() {
        return ((ServletRequestAttributes) currentRequestAttributes()).getRequest();
    }

    /** Returns the spool that a controller's result is or holds, if any. */
    static @Nullable Spool spoolIn(@Nullable Object result) {
        Object body = result instanceof HttpEntity<?> entity ? entity.getBody() : result;
        Object content = body instanceof Optional<?> optional ? optional.orElse(null) : body;
        return content instanceof Spool spool ? spool : null;
    }

    /** Closes the spool in a body or a result when the exchange ends, or now if it has ended. */
    synchronized void adopt(@Nullable Object value) {
        Spool spool = spoolIn(value);
        if (spool != null && ended) {
            spool.close();
        } else if (spool != null) {
            spools.add(spool);
        }
    }

    private void afterDispatch(HttpServletRequest request) {
        if (request.isAsyncStarted()) {
            List<Spool> held = spools;
            CLEANER.register(this, () -> held.forEach(Spool::close));
            request.getAsyncContext().addListener(this);
        } else {
            request.removeAttribute(ATTRIBUTE); // an error page gets an exchange of its own
            end();
        }
    }

    private synchronized void end() {
        ended = true;
        spools.forEach(Spool::close);
        spools.clear();
    }

    @Override
    public void onComplete(AsyncEvent event) {
        end();
    }

    /** A server forgets its listeners when a request goes asynchronous again. */
    @Override
    public void onStartAsync(AsyncEvent event) {
        event.getAsyncContext().addListener(this);
    }

    /** A timeout's handler may still answer with the request's spool, and completion follows. */
    @Override
    public void onTimeout(AsyncEvent event) {}

    /** Tomcat does not always go on to complete a request whose connection has failed. */
    @Override
    public void onError(AsyncEvent event) {
        end();
    }
}
