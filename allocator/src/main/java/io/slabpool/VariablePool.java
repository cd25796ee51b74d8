package io.slabpool;

import java.lang.foreign.Arena;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * A pool of blocks of any size, from 1 byte to the pool's {@code max-size}.
 *
 * {@snippet :
 * try (VariablePool io = VariablePool.builder("io").build();
 *         Lease lease = io.lease(8192)) {
 *     channel.read(lease.buffer());
 * }
 * }
 *
 * <p>Sizes are rounded up, by at most a quarter above 64 bytes. A negative size, or one above {@code max-size}, gets an
 * {@link IllegalArgumentException} at once from every method here. So does 0 from those that return a handle, while a
 * lease or a movable block may be empty, and then takes no room.
 *
 * <p>A new block holds old bytes unless the pool wipes on free. Threads that wait at the limit are served in order of
 * arrival, ahead of every later request, however small. Once the pool is closed, every way to allocate throws {@link
 * IllegalStateException}.
 */
public interface VariablePool extends Pool {

    /** Starts a pool. */
    static Builder builder(String name) {
        return new Builder(name);
    }

    /**
     * Allocates a block of at least {@code size} bytes and returns its handle.
     *
     * @throws PoolExhaustedException if the pool has no room for it
     */
    long allocate(long size);

    /** Allocates a block of at least {@code size} bytes and returns its handle, or {@link #NONE} if there is no room. */
    long tryAllocate(long size);

    /**
     * Allocates a block of at least {@code size} bytes and returns its handle, waiting up to {@code timeout} for room.
     *
     * @throws PoolExhaustedException if the time runs out
     * @throws InterruptedException if the thread is interrupted while it waits
     */
    long allocate(long size, Duration timeout) throws InterruptedException;

    /**
     * Grows or shrinks a block, in place where it can, and keeps as many of its bytes as fit. No other thread may use the
     * block meanwhile. Shrinking never fails for lack of room: the block then stays larger than it need be.
     *
     * @return the block's handle. A new one replaces the old one. Views are stale if the block has moved or shrunk
     * @throws PoolExhaustedException if the pool has no room for it; the block is untouched
     * @throws InvalidHandleException if the handle names no live block of this pool; nothing changes
     */
    long reallocate(long handle, long size);

    /**
     * Allocates a block for use in try-with-resources, with views of exactly {@code size} bytes.
     *
     * @throws PoolExhaustedException if the pool has no room for it
     */
    Lease lease(long size);

    /** Like {@link #lease(long)}, but returns null if there is no room. */
    @Nullable
    Lease tryLease(long size);

    /**
     * Allocates a block for use in try-with-resources, with views of exactly {@code size} bytes, waiting up to {@code
     * timeout} for room.
     *
     * @throws PoolExhaustedException if the time runs out
     * @throws InterruptedException if the thread is interrupted while it waits
     */
    Lease lease(long size, Duration timeout) throws InterruptedException;

    /**
     * Allocates a block of {@code size} bytes that the pool may move.
     *
     * @throws PoolExhaustedException if the pool has no room for it
     */
    Movable movable(long size);

    /**
     * Allocates a block that the pool may move, and copies {@code bytes} into it.
     *
     * @throws PoolExhaustedException if the pool has no room for it
     */
    Movable movable(byte[] bytes);

    /**
     * Starts an empty spool that may grow to {@code maxSize} bytes. That may be more than the pool's {@code max-size},
     * which then comes first.
     */
    Spool spool(long maxSize);

    /** Like {@link #spool(long)}, but the spool waits for room as it grows, for up to {@code timeout} in all. */
    Spool spool(long maxSize, Duration timeout);

    /**
     * Opens an arena that behaves as {@link Arena#ofConfined} does, and whose memory comes from this pool until it is
     * closed. Its {@code allocate} throws {@link PoolExhaustedException} if the pool has no room, and {@link
     * IllegalArgumentException} if size and alignment together exceed {@code max-size}; the arena stays usable.
     *
     * <p>Where native access is denied, this logs one warning and returns {@code Arena.ofConfined()} itself, whose memory
     * the pool neither counts nor limits.
     */
    Arena arena();

    /** Starts a {@link Store} in this pool. */
    default Store.Builder store() {
        throw new UnsupportedOperationException("Only a pool from VariablePool.builder can hold a store");
    }

    /** Collects the settings of a {@link VariablePool}. */
    final class Builder extends PoolBuilder<Builder> {

        private Builder(String name) {
            super(name);
        }

        @Override
        public VariablePool build() {
            return open(() -> new DefaultVariablePool(variableSettings()));
        }

        @Override
        Builder self() {
            return this;
        }
    }
}
