package io.slabpool;

import io.slabpool.core.Engine;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.List;

/**
 * A bounded range of off-heap memory, handed out in blocks.
 *
 * <p>A block is named by a <em>handle</em>: an opaque {@code long}, possibly negative, that is valid from its
 * allocation until it is freed or relocated. {@link #free}, {@link #segment} and {@link #relocate} always check it. A
 * handle whose slot holds no block is always rejected; a stale one whose slot has a new owner slips through about once
 * in 32,768 times.
 *
 * <p><strong>A view kept past {@code free} still reaches the slot, which may have a new owner.</strong> That cannot
 * crash the JVM, even after {@link #close}, and it is detected only with {@link PoolBuilder#guardViews}.
 *
 * <p>Every method is safe to call from any thread, platform or virtual, and any thread may free any block. Pass handles
 * between threads as you would pass mutable objects: through a queue, a lock or another safe publication.
 */
public interface Pool extends AutoCloseable {

    /** Never a valid handle, so it can serve as the null link of an off-heap structure. */
    long NONE = 0;

    /** Returns the name given to the builder. */
    String name();

    /**
     * Frees a block. Of two racing calls with one handle, exactly one succeeds.
     *
     * @throws InvalidHandleException if the handle names no live block of this pool; nothing changes
     */
    void free(long handle);

    /**
     * Frees blocks, and checks each handle as {@link #free} does. In a {@link FixedPool} it is faster than a call for each.
     *
     * @throws InvalidHandleException if any handle names no live block of this pool; all the others are freed
     */
    default void freeAll(long[] handles) {
        InvalidHandleException first = null;
        for (long handle : handles) {
            try {
                free(handle);
            } catch (InvalidHandleException e) {
                first = first != null ? first : e;
            }
        }
        if (first != null) {
            throw first;
        }
    }

    /**
     * Returns a view bounded to one block. In a {@link VariablePool} that is the requested size, rounded up to its
     * size class.
     *
     * @throws InvalidHandleException if the handle names no live block of this pool
     */
    MemorySegment segment(long handle);

    /**
     * Returns a view of the pool's whole address range, for use with {@link #offset} in hot loops. The
     * range is several times the {@code max-size} that it was built with, but fits a {@code ByteBuffer} whenever {@code max-size} does.
     */
    MemorySegment memory();

    /** Returns where a live block starts in {@link #memory}. The handle is not checked. */
    long offset(long handle);

    /**
     * Moves a block out of a sparse slab, so that the slab can empty. No other thread may use the block meanwhile.
     *
     * @return the block's new handle, which replaces the old one and its views; or {@code handle} itself if there is
     *     no better place
     * @throws InvalidHandleException if the handle names no live block of this pool; nothing changes
     */
    long relocate(long handle);

    /**
     * Empties the shared caches, compacts the movable blocks, and releases everything that is vacant, without waiting
     * for the release delay.
     *
     * @return the bytes of slab memory that went back to the operating system
     * @throws IllegalStateException if the operating system refuses; the pool stays whole and usable
     */
    long trim();

    /**
     * Changes the most slots that a cache may grow to. Shared caches shrink at once, a {@link LocalCache} at its next
     * call.
     *
     * @param slots 0 or more; 0 turns caching off
     * @throws InvalidSettingException if {@code slots} is negative
     */
    void setCacheSize(int slots);

    /**
     * Changes how long memory stays vacant before it is released.
     *
     * @throws InvalidSettingException if {@code delay} is negative
     */
    void setReleaseDelay(Duration delay);

    /** Returns the limit on slab memory that is in force. */
    default long maxSize() {
        return stats().maxBytes();
    }

    /**
     * Changes the limit on slab memory. Before a lower one returns, stores have evicted, movable blocks have been compacted,
     * and what is vacant has been released. Blocks that their owners hold stay valid, and new ones are refused until there is
     * room within the limit, except that a {@link LocalCache} hands out the slots that it has.
     *
     * @param bytes up to the size of {@link #memory}, which is usually eight times (in a fixed pool twice) the {@code max-size} that the pool was
     *     built with, but under 2 GiB if that was
     * @throws InvalidSettingException for any other size; nothing changes
     * @throws IllegalStateException if the pool is closed
     */
    default void setMaxSize(long bytes) {
        if (!(this instanceof Engine engine)) {
            throw new UnsupportedOperationException("Pool '" + name() + "' cannot change its max-size");
        }
        engine.tuning.setMaxSize(Checks.newMaxSize(engine, bytes));
    }

    /**
     * Returns who holds the pool's memory now, largest first. Blocks that are named by plain handles are left out.
     *
     * <p>The bytes of stores are exact, and so are those of spools and arenas while fewer than about 50 of each close in a
     * second. The rest comes from a sample of about one block in each 4,096th of {@code max-size}, so small figures are
     * rough. At most about 50 sampled blocks are freed a second, so the sample is thinner under heavy churn, except on
     * threads that make the pool grow. Code that keeps one block among thousands that it frees may then take minutes to show.
     */
    default List<Holder> holders() {
        return this instanceof Engine engine ? Holder.of(engine) : List.of();
    }

    /**
     * Returns the settings that are worth changing, which in a well-tuned pool is none. It goes by what has happened since
     * the setting was last changed, or since a call of this method at least five minutes ago.
     */
    default List<PoolAdvice> advice() {
        return this instanceof Engine engine
                ? engine.tuning.advise().stream().map(PoolAdvice::new).toList()
                : List.of();
    }

    /** Returns up to {@code most} of the pool's slabs in address order, without blocking any other thread. */
    default List<SlabStats> slabs(int most) {
        return this instanceof Engine engine
                ? engine.slabs.inOrder(most).stream().map(SlabStats::new).toList()
                : List.of();
    }

    /** Returns the pool's settings and counts as they are now, without blocking any other thread. */
    PoolStats stats();

    /**
     * Says how many blocks are live, in words for a person who is looking for a leak. With {@link LeakDetection#FULL} it
     * also lists where they were allocated, and where the open pins were taken. That visits every block.
     */
    String describeLiveBlocks();

    /**
     * Ends allocation and releases what is vacant. Waiting threads get an {@link IllegalStateException}. Blocks that are
     * still live are logged once, keep their bytes, and can still be freed. Closing again does nothing.
     */
    @Override
    void close();
}
