package io.slabpool;

import java.lang.foreign.MemoryLayout;
import java.time.Duration;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A pool of blocks of one size.
 *
 * {@snippet :
 * try (FixedPool nodes = FixedPool.builder("nodes", 64).build()) {
 *     long node = nodes.allocate();
 *     nodes.segment(node).set(ValueLayout.JAVA_LONG, 0, 42);
 *     nodes.free(node);
 * }
 * }
 *
 * <p>A new block holds old bytes unless the pool wipes on free. Threads that wait at the limit are served in order of
 * arrival, ahead of every later request. Once the pool is closed, every way to allocate throws {@link
 * IllegalStateException}.
 */
public interface FixedPool extends Pool {

    /** Starts a pool whose blocks have {@code slotSize} bytes. */
    static Builder builder(String name, long slotSize) {
        return new Builder(name, slotSize, 1);
    }

    /** Starts a pool whose blocks have the size of {@code slot}, and at least its alignment. */
    static Builder builder(String name, MemoryLayout slot) {
        return new Builder(name, slot.byteSize(), slot.byteAlignment());
    }

    /**
     * Allocates a block and returns its handle.
     *
     * @throws PoolExhaustedException if the pool is at its limit
     */
    long allocate();

    /** Allocates a block and returns its handle, or {@link #NONE} if the pool is at its limit. */
    long tryAllocate();

    /**
     * Allocates a block and returns its handle, waiting up to {@code timeout} if the pool is at its limit.
     *
     * @throws PoolExhaustedException if the time runs out
     * @throws InterruptedException if the thread is interrupted while it waits
     */
    long allocate(Duration timeout) throws InterruptedException;

    /**
     * Fills an array with the handles of new blocks, faster than a call for each would. A call that is going to fail
     * holds the blocks that it got until then, so other threads may be refused meanwhile.
     *
     * @throws PoolExhaustedException if the pool has no room for them all; none is then allocated, and the array holds only
     *     {@link #NONE}
     */
    default void allocateAll(long[] handles) {
        int count = 0;
        try {
            for (; count < handles.length; count++) {
                handles[count] = allocate();
            }
        } finally {
            if (count < handles.length) {
                freeAll(Arrays.copyOf(handles, count));
                Arrays.fill(handles, NONE);
            }
        }
    }

    /**
     * Allocates a block for use in try-with-resources.
     *
     * @throws PoolExhaustedException if the pool is at its limit
     */
    Lease lease();

    /** Allocates a block for use in try-with-resources, or returns null if the pool is at its limit. */
    @Nullable
    Lease tryLease();

    /**
     * Allocates a block for use in try-with-resources, waiting up to {@code timeout} if the pool is at its limit.
     *
     * @throws PoolExhaustedException if the time runs out
     * @throws InterruptedException if the thread is interrupted while it waits
     */
    Lease lease(Duration timeout) throws InterruptedException;

    /**
     * Allocates a block that the pool may move.
     *
     * @throws PoolExhaustedException if the pool is at its limit
     */
    Movable movable();

    /** Opens a cache that only the calling thread may use: the fastest way to allocate and free. */
    LocalCache localCache();

    /** Collects the settings of a {@link FixedPool}. */
    final class Builder extends PoolBuilder<Builder> {

        private final long slotSize;
        private final long layoutAlignment;

        private Builder(String name, long slotSize, long layoutAlignment) {
            super(name);
            this.slotSize = Checks.size("slot-size", slotSize);
            this.layoutAlignment = layoutAlignment;
        }

        @Override
        public FixedPool build() {
            return open(() -> new DefaultFixedPool(fixedSettings(slotSize, layoutAlignment)));
        }

        @Override
        Builder self() {
            return this;
        }
    }
}
