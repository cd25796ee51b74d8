package io.slabpool.spring.caching;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A value that one caller is loading, and that others may wait for. */
final class Load {

    private static final long LOOK_EVERY_MILLIS = 100;

    final Key key;
    final long start = System.nanoTime();

    /**
     * The value's bytes, which everyone shares; the failure; or null, if those who wait should load for themselves. They
     * are served from here even if the value finds no room, or is evicted at once.
     */
    final CompletableFuture<byte @Nullable []> outcome = new CompletableFuture<>();

    /** The thread that is in the loader, and must not wait for it. */
    volatile @Nullable Thread loader = Thread.currentThread();

    /**
     * Set when the loading call is left, in whatever way. A thread that has run out of stack or heap may be unable to end
     * the load, but it can always write a field.
     */
    volatile boolean abandoned;

    /** Whether the value is out of date. Guarded by this object. */
    boolean cancelled;

    Load(Key key) {
        this.key = key;
    }

    /** Returns the outcome, or throws it as a cause. */
    byte @Nullable [] await() throws InterruptedException, ExecutionException {
        while (!abandoned) {
            try {
                return outcome.get(LOOK_EVERY_MILLIS, MILLISECONDS);
            } catch (TimeoutException _) {
                // it may have been abandoned
            }
        }
        return outcome.isDone() ? outcome.get() : null;
    }
}
