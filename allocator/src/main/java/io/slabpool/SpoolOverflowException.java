package io.slabpool;

import java.io.Serial;

/**
 * Thrown when a {@link Spool} is given more bytes than its limit. Trying again cannot help, as it can after a {@link
 * PoolExhaustedException}.
 */
public final class SpoolOverflowException extends RuntimeException {

    @Serial
    private static final long serialVersionUID = 1;

    private final long maxSize;

    /**
     * For code that refuses bytes unread, because their announced length is too much for the spool.
     *
     * @param maxSize the spool's limit, in bytes
     * @param wanted how many bytes it would have had to hold, at least
     */
    public SpoolOverflowException(String poolName, long maxSize, long wanted) {
        super("This spool from pool '" + poolName + "' may hold " + maxSize + " bytes, and was given at least "
                + wanted);
        this.maxSize = maxSize;
    }

    /** Returns the spool's limit, in bytes. */
    public long maxSize() {
        return maxSize;
    }
}
