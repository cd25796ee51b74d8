package io.slabpool.spring.caching;

import static java.util.Objects.requireNonNull;

import io.slabpool.spring.caching.Codec.Encoded;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Caffeine's entry for a value that is being loaded. Those who wait for it get the bytes from {@link #outcome}, so that
 * they are served even if the value finds no room or is evicted at once.
 */
final class Load extends CompletableFuture<@Nullable StoredValue> {

    /** Dropped at the end, since Caffeine keeps this object and the bytes must not stay on the heap. */
    private volatile @Nullable CompletableFuture<Encoded> outcome = new CompletableFuture<>();

    private volatile @Nullable Thread loader;

    /** Returns what the entry's load will yield, or null if there is none in progress. The bytes are shared. */
    static @Nullable CompletableFuture<Encoded> outcome(@Nullable CompletableFuture<?> entry) {
        return entry instanceof Load load ? load.outcome : null;
    }

    /** Returns whether waiting for the entry would be waiting for oneself. */
    static boolean isRunByCaller(CompletableFuture<?> entry) {
        return entry instanceof Load load && Thread.currentThread().equals(load.loader);
    }

    void runByCaller() {
        loader = Thread.currentThread();
    }

    /** @param stored null if the value is not to be cached */
    void succeed(Encoded value, @Nullable StoredValue stored) {
        end(stored).complete(value);
    }

    void fail(Throwable failure) {
        end(null).completeExceptionally(failure);
    }

    /** Given null, Caffeine drops the entry. Given the failure, it would log it as well. */
    private CompletableFuture<Encoded> end(@Nullable StoredValue stored) {
        CompletableFuture<Encoded> waiters = requireNonNull(outcome);
        complete(stored);
        outcome = null;
        loader = null;
        return waiters;
    }
}
