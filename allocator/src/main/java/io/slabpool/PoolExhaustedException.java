package io.slabpool;

import java.io.Serial;

/** Thrown when a pool has no room for a request. The message names the pool, the request, the use and the limit. */
public final class PoolExhaustedException extends RuntimeException {

    @Serial
    private static final long serialVersionUID = 1;

    PoolExhaustedException(String message) {
        super(message);
    }
}
