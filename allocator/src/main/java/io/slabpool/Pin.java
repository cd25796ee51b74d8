package io.slabpool;

import io.slabpool.core.Engine;
import io.slabpool.leak.LeakLevel;
import io.slabpool.leak.LeakWatcher;
import io.slabpool.slab.MovableBlock;
import io.slabpool.support.Fields;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Access to a {@link Movable}, which neither moves nor is freed until {@link #close}.
 *
 * <p><strong>A view kept past {@code close} may reach another block's bytes.</strong> That cannot crash the JVM, and it is
 * detected only with {@link PoolBuilder#guardViews}.
 *
 * <p>A pin may be handed to another thread, and any thread may close it.
 */
public final class Pin implements AutoCloseable {

    private static final VarHandle CLOSED = Fields.handle(MethodHandles.lookup(), "closed", boolean.class);

    private final DefaultMovable block;
    private final long ticket;

    /** Who owns the guarded views. It is not this pin, which must stay collectable so that its loss is noticed. */
    private final @Nullable Object viewOwner;

    private final LeakWatcher.@Nullable Watch watch;
    private boolean closed;

    Pin(DefaultMovable block, long ticket) {
        Engine pool = block.pool;
        this.block = block;
        this.ticket = ticket;
        this.viewOwner = pool.checksBlocks ? new Object() : null;
        this.watch =
                pool.leakLevel == LeakLevel.FULL ? pool.leaks.watch(this, LeakWatcher.Kind.PIN, block.size()) : null;
    }

    /**
     * Returns a view of exactly the block's {@link Movable#size}.
     *
     * @throws IllegalStateException if the pin is closed
     */
    public MemorySegment segment() {
        if (closed) {
            throw new IllegalStateException("This pin of a block from pool '" + block.pool.name() + "' is closed");
        }
        MemorySegment view = block.pinnedBytes();
        return viewOwner == null ? view : block.pool.checks.guard(viewOwner, view);
    }

    /**
     * Returns a new direct buffer over the block: big-endian, at position 0, with the block's size as its capacity.
     *
     * @throws IllegalStateException if the pin is closed, or the block larger than the 2 GiB that a buffer can span
     */
    public ByteBuffer buffer() {
        return segment().asByteBuffer();
    }

    /** Lets the block move again. Closing again does nothing. */
    @Override
    public void close() {
        if (closed) {
            return;
        }
        if (viewOwner != null) {
            block.pool.checks.endViews(viewOwner);
        }
        if (watch != null) {
            watch.cancel(this);
        }
        if (ticket != MovableBlock.NO_TICKET) {
            closed = true; // of racing closes, only the first finds the ticket valid
        } else if (!CLOSED.compareAndSet(this, false, true)) {
            return;
        }
        block.endPin(ticket);
    }
}
