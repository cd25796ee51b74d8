package io.slabpool.spring.web;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;
import org.springframework.core.MethodParameter;
import org.springframework.core.ResolvableType;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.context.request.RequestContextHolder;
import org.springframework.web.context.request.ServletRequestAttributes;
import org.springframework.web.context.request.async.CallableProcessingInterceptor;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.context.request.async.DeferredResultProcessingInterceptor;
import org.springframework.web.context.request.async.WebAsyncManager;
import org.springframework.web.context.request.async.WebAsyncTask;
import org.springframework.web.context.request.async.WebAsyncUtils;
import org.springframework.web.method.support.AsyncHandlerMethodReturnValueHandler;
import org.springframework.web.servlet.mvc.method.annotation.DeferredResultMethodReturnValueHandler;

/**
 * Gives each result's spool to its exchange before anything is written, because a 304, a 406 or a timeout means that
 * no converter ever sees it.
 *
 * <p>{@link #isAsyncReturnValue} is the one hook to which Spring MVC shows every result of a controller or an exception
 * handler, without its own handlers having to be replaced.
 */
final class Results extends DeferredResultMethodReturnValueHandler implements AsyncHandlerMethodReturnValueHandler {

    /**
     * Claims only the future of a spool, and handles it as Spring does without Reactor. With Reactor, a timeout would
     * cancel the future, which would then drop its spool unseen.
     */
    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // adopting does not fail
    public boolean isAsyncReturnValue(@Nullable Object result, MethodParameter returnType) {
        if (!(RequestContextHolder.getRequestAttributes() instanceof ServletRequestAttributes)) {
            return false; // the application has cleared it, as some task decorators do
        }
        if (result instanceof CompletionStage<?> stage) {
            stage.thenAccept(Exchange.current()::adopt);
            return SpoolHandlers.holdsSpool(
                    ResolvableType.forType(returnType.getGenericParameterType()).getGeneric());
        }
        if (result instanceof Callable || result instanceof WebAsyncTask) {
            asyncManager().registerCallableInterceptor(Results.class, new Adopter(Exchange.current()));
        } else if (result instanceof DeferredResult) {
            asyncManager().registerDeferredResultInterceptor(Results.class, new Adopter(Exchange.current()));
        } else if (Exchange.spoolIn(result) != null) {
            Exchange.current().adopt(result);
        }
        return false;
    }

    private static WebAsyncManager asyncManager() {
        return WebAsyncUtils.getAsyncManager(Exchange.currentRequest());
    }

    /** Runs on the thread that made the result, perhaps long after the exchange has ended. */
    private record Adopter(Exchange exchange)
            implements CallableProcessingInterceptor, DeferredResultProcessingInterceptor {

        @Override
        public <T> void postProcess(NativeWebRequest request, Callable<T> task, @Nullable Object result) {
            exchange.adopt(result);
        }

        @Override
        public <T> void postProcess(NativeWebRequest request, DeferredResult<T> deferred, @Nullable Object result) {
            exchange.adopt(result);
        }
    }
}
