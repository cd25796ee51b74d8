package io.slabpool.spring.caching;

import java.util.function.Supplier;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.core.serializer.support.SerializationFailedException;

/**
 * Reports a value that cannot be serialized. That is normally thrown, but in two places Spring would answer an exception
 * badly.
 *
 * @param handler the application's
 */
record WriteFailures(Supplier<CacheErrorHandler> handler) {

    private static final Log log = LogFactory.getLog("io.slabpool.spring");

    /** Spring puts a {@code Flux}'s values from a subscriber's {@code onComplete}. If that throws, the flux never ends. */
    void inPut(SerializationFailedException failure) {
        if (!StackWalker.getInstance().walk(frames -> frames.anyMatch(WriteFailures::completesFlux))) {
            throw failure;
        }
        log.warn(failure.getMessage());
    }

    /**
     * Spring would hand the failure to the handler, and if that let it pass, run the method a second time. Asking the
     * handler here has the same result from one run.
     */
    void inLoad(SerializationFailedException failure, Cache cache, Object key) {
        handler.get().handleCacheGetError(failure, cache, key);
    }

    private static boolean completesFlux(StackWalker.StackFrame frame) {
        return frame.getMethodName().equals("onComplete")
                && frame.getClassName().startsWith(CacheErrorHandler.class.getPackageName());
    }
}
