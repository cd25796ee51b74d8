package io.slabpool;

import java.io.Serial;

/**
 * Thrown for a handle that is already freed, stale, made up or from another pool. The call that throws it has changed
 * nothing. With {@link LeakDetection#FULL} the message shows where the block was allocated and freed.
 */
public final class InvalidHandleException extends RuntimeException {

    @Serial
    private static final long serialVersionUID = 1;

    InvalidHandleException(String message) {
        super(message);
    }
}
