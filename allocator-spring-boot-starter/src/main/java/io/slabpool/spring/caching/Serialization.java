package io.slabpool.spring.caching;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.serializer.support.SerializationFailedException;

/** Calls a cache's serializer, and turns its failures into errors that name the cache and the cure. */
record Serialization(String cacheName, CacheValueSerializer serializer) {

    static final String CURE = "set " + CachingProperties.PREFIX + ".serializer to fory and add "
            + Library.FORY.artifact + ", define a CacheValueSerializer bean, or set on-heap for the cache.";

    /** Only addresses, until it is used. */
    private static final long DEEP_STACK = 256L << 20;

    byte[] write(Object value) {
        try {
            return requireNonNull(serializer.serialize(value), "The serializer returned null");
        } catch (IOException | RuntimeException | StackOverflowError e) {
            String advice = "";
            if (isOverflow(e)) {
                advice =
                        ". Its objects are nested too deeply: keep them in a list instead, or set on-heap for the cache.";
            } else if (serializer instanceof JavaSerializer) {
                advice = ". Make it and all that it holds Serializable. Or " + CURE;
            }
            throw new SerializationFailedException(
                    "Cache '" + cacheName + "' cannot serialize a value of type "
                            + value.getClass().getTypeName() + " (" + e + ")" + advice,
                    e);
        }
    }

    Object read(byte[] bytes) {
        try {
            return serializer.deserialize(bytes);
        } catch (IOException | RuntimeException | StackOverflowError e) {
            if (isOverflow(e)) {
                return readOnDeepStack(bytes);
            }
            throw unreadable(e);
        }
    }

    /** Reading takes more stack than writing did, and what was stored must come back. */
    private Object readOnDeepStack(byte[] bytes) {
        CompletableFuture<Object> value = new CompletableFuture<>();
        Thread.ofPlatform()
                .name("slabpool-deep-value")
                .daemon()
                .stackSize(DEEP_STACK)
                .start(() -> {
                    try {
                        value.complete(serializer.deserialize(bytes));
                    } catch (Throwable e) {
                        value.completeExceptionally(e);
                    }
                });
        try {
            return value.join();
        } catch (CompletionException e) {
            throw unreadable(NestedExceptionUtils.getMostSpecificCause(e));
        }
    }

    private SerializationFailedException unreadable(Throwable cause) {
        return new SerializationFailedException(
                "Cache '" + cacheName + "' cannot deserialize a value that it stored (" + cause + ")", cause);
    }

    private static boolean isOverflow(Throwable failure) {
        return NestedExceptionUtils.getMostSpecificCause(failure) instanceof StackOverflowError;
    }
}
