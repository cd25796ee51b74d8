package io.slabpool;

/**
 * A block that its pool may move, so that the survivors of a burst do not keep its memory. Its bytes are reached through
 * a {@link Pin}, which holds it still.
 *
 * {@snippet :
 * Movable value = io.movable(bytes);
 * try (Pin pin = value.pin()) {
 *     channel.write(pin.buffer());
 * }
 * value.close();
 * }
 *
 * <p>Every method is safe to call from any thread. Threads that hold pins at the same time share the same bytes, and must
 * order their own reads and writes.
 */
public interface Movable extends AutoCloseable {

    /** Returns the size that was asked for. */
    long size();

    /**
     * Keeps the block where it is until the pin is closed. Waits only if this very block is being copied.
     *
     * @throws IllegalStateException if this block is closed
     */
    Pin pin();

    /**
     * Returns a copy of the bytes.
     *
     * @throws IllegalStateException if this block is closed, or too large for an array
     */
    byte[] toByteArray();

    /** Frees the block, at once or when its last open pin is closed. Closing again does nothing. */
    @Override
    void close();
}
