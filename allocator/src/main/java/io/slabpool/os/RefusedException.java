package io.slabpool.os;

import java.io.Serial;

/** The operating system would not reserve or release memory. */
public final class RefusedException extends IllegalStateException {

    @Serial
    private static final long serialVersionUID = 1;

    public RefusedException(String message) {
        super(message);
    }
}
