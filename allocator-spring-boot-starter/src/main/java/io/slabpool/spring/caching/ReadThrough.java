package io.slabpool.spring.caching;

import static io.slabpool.spring.caching.PoolCache.cast;
import static java.util.concurrent.CompletableFuture.completedFuture;

import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache.ValueRetrievalException;
import org.springframework.cache.support.SimpleValueWrapper;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.serializer.support.SerializationFailedException;

/**
 * The reads of one cache that load what is missing. Each joins the key's {@link Load}, or finds its value, or claims a
 * load of its own. Whoever loads a value gets that very object, and everyone else a copy.
 */
final class ReadThrough {

    /** Calls that were served by another's load, which the store knows nothing of. */
    final LongAdder joined = new LongAdder();

    private final PoolCache cache;
    private final Loads loads;
    private final Codec codec;
    private final WriteFailures failures;

    ReadThrough(PoolCache cache, Codec codec, WriteFailures failures) {
        this.cache = cache;
        this.loads = cache.loads;
        this.codec = codec;
        this.failures = failures;
    }

    <T> @Nullable T get(Key opened, Object key, Callable<T> loader) {
        while (true) {
            Load other = otherLoad(opened, key);
            byte[] bytes = other == null ? cache.store.get(opened.bytes) : await(other, key, loader);
            if (bytes == null && other == null) {
                Load load = new Load(opened);
                try {
                    if (loads.claim(load) && (bytes = storedSinceMiss(load)) == null) {
                        return run(load, key, loader);
                    }
                } finally {
                    load.abandoned = true;
                }
            }
            if (bytes != null) {
                return cast(cache.decode(opened, bytes));
            }
        }
    }

    <T> CompletableFuture<T> retrieve(Key opened, Object key, Supplier<CompletableFuture<T>> loader) {
        while (true) {
            Load other = otherLoad(opened, key);
            if (other != null) {
                return other.outcome.thenCompose(shared -> shared == null
                        ? cache.retrieve(key, loader)
                        : completedFuture(cast(codec.decode(copyOf(shared)))));
            }
            byte[] bytes = cache.store.get(opened.bytes);
            if (bytes == null) {
                Load load = new Load(opened);
                boolean started = false;
                try {
                    if (loads.claim(load) && (bytes = storedSinceMiss(load)) == null) {
                        CompletableFuture<T> result = start(load, key, loader);
                        started = true;
                        return result;
                    }
                } finally {
                    load.loader = null;
                    if (!started) {
                        load.abandoned = true;
                    }
                }
            }
            if (bytes != null) {
                return decodeAsync(opened, bytes);
            }
        }
    }

    /** Returns the wrapped value that a load will yield, or null in it if the load fails. */
    CompletableFuture<?> join(Load load) {
        return load.outcome.handle(
                (shared, _) -> shared == null ? null : new SimpleValueWrapper(codec.decode(copyOf(shared))));
    }

    private @Nullable Load otherLoad(Key opened, Object key) {
        Load load = loads.find(opened);
        if (load != null && Thread.currentThread().equals(load.loader)) {
            throw new IllegalStateException(
                    "The loader of key '" + key + "' in cache '" + cache.getName() + "' asks for that same key");
        }
        return load;
    }

    /**
     * Another load may have ended between the miss and the claim. If so, this ends the claim and returns that value.
     * Those who have joined it look for themselves, since they may have come after that value was evicted.
     */
    private byte @Nullable [] storedSinceMiss(Load load) {
        byte[] bytes = cache.store.peek(load.key.bytes);
        if (bytes != null) {
            loads.end(load, null);
        }
        return bytes;
    }

    private <T> @Nullable T run(Load load, Object key, Callable<T> loader) {
        T value;
        try {
            value = loader.call();
        } catch (Exception e) {
            if (e instanceof InterruptedException) {
                Thread.currentThread().interrupt();
            }
            loads.fail(load, Thread.currentThread().isInterrupted() ? null : sharedPartOf(e));
            throw new ValueRetrievalException(key, loader, e);
        } catch (Throwable e) {
            loads.fail(load, null);
            throw e;
        }
        finish(load, key, value);
        return value;
    }

    private <T> CompletableFuture<T> start(Load load, Object key, Supplier<CompletableFuture<T>> loader) {
        try {
            CompletableFuture<T> loading = loader.get();
            load.loader = null;
            return loading.whenComplete((value, failure) -> {
                        if (failure == null) {
                            finish(load, key, value);
                        } else {
                            loads.fail(load, sharedPartOf(failure));
                        }
                    })
                    .copy(); // cancelling the stage above would skip its action, and leave the load open for good
        } catch (Throwable e) {
            loads.fail(load, sharedPartOf(e));
            throw e;
        }
    }

    /** Returns null for a failure that concerns only its caller. Spring wraps whatever a method throws, errors included. */
    private static @Nullable Throwable sharedPartOf(Throwable failure) {
        return switch (NestedExceptionUtils.getMostSpecificCause(failure)) {
            case InterruptedException _, CancellationException _, StackOverflowError _ -> null;
            default -> failure;
        };
    }

    private void finish(Load load, Object key, @Nullable Object value) {
        try {
            byte[] bytes = codec.encode(value);
            // The caller gets its array back, and may change it while those who waited are still copying.
            loads.succeed(load, value instanceof byte[] ? bytes.clone() : bytes);
        } catch (SerializationFailedException e) {
            loads.fail(load, e);
            failures.inLoad(e, cache, key);
        } finally {
            load.abandoned = true;
            loads.end(load, null); // if an error has left it open
        }
    }

    /** Returns a copy of the load's bytes, or null if the caller should try again. */
    private byte @Nullable [] await(Load load, Object key, Callable<?> loader) {
        try {
            byte[] shared = load.await();
            return shared == null ? null : copyOf(shared);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new ValueRetrievalException(key, loader, e);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof SerializationFailedException unserializable
                    ? unserializable
                    : new ValueRetrievalException(key, loader, e.getCause());
        }
    }

    private byte[] copyOf(byte[] shared) {
        joined.increment();
        return shared.clone();
    }

    private <T> CompletableFuture<T> decodeAsync(Key key, byte[] bytes) {
        try {
            return completedFuture(cast(cache.decode(key, bytes)));
        } catch (SerializationFailedException e) {
            return CompletableFuture.failedFuture(e);
        }
    }
}
