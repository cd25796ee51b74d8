package io.slabpool;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.slabpool.core.Engine;
import io.slabpool.leak.LeakLevel;
import io.slabpool.leak.Sampler;
import io.slabpool.slab.MovableBlock;
import java.lang.foreign.MemorySegment;
import org.jspecify.annotations.Nullable;

/** Forty bytes of heap, and its slab's reference to it. An empty one has no block. */
final class DefaultMovable extends MovableBlock implements Movable {

    final Engine pool;

    private final long size;

    private DefaultMovable(Engine pool, long handle, long size) {
        super(handle);
        this.pool = pool;
        this.size = size;
    }

    /** Allocates a block of a valid size, or of none, and fills it with {@code content} unless that is null. */
    static Movable allocate(Engine pool, long size, byte @Nullable [] content) {
        long handle = pool.movables.allocate(size, content);
        DefaultMovable block = new DefaultMovable(pool, handle, size);
        if (handle == Pool.NONE) {
            return block;
        }
        pool.movables.adopt(handle, block);
        if (pool.leakLevel == LeakLevel.FULL) {
            return new WatchedMovable(block, null);
        }
        Sampler.Sample sample = pool.leaks.movables.pick(handle, size, false, null);
        return sample != null ? new WatchedMovable(block, sample) : block;
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public Pin pin() {
        long ticket = pinOrThrow();
        try {
            Pin pin = new Pin(this, ticket);
            pool.movables.pins.add(1);
            return pin;
        } catch (OutOfMemoryError e) {
            follow(unpin(ticket)); // nobody has a pin to close
            throw e;
        }
    }

    @Override
    public byte[] toByteArray() {
        if (size > Integer.MAX_VALUE - 8) {
            throw new IllegalStateException("This block of " + size + " bytes is too large for an array");
        }
        byte[] copy = new byte[(int) size];
        long ticket = pinOrThrow();
        try {
            MemorySegment.copy(pool.memory, JAVA_BYTE, offset(), copy, 0, copy.length);
        } finally {
            follow(unpin(ticket));
        }
        return copy;
    }

    @Override
    public void close() {
        follow(markClosed());
    }

    @Override
    public String toString() {
        return "Movable[" + size + " bytes in " + pool + "]";
    }

    MemorySegment pinnedBytes() {
        return pool.memory.asSlice(offset(), size);
    }

    void endPin(long ticket) {
        AfterUnpin after = unpin(ticket);
        if (after != AfterUnpin.REPEATED) {
            pool.movables.pins.add(-1);
            follow(after);
        }
    }

    private long offset() {
        return size == 0 ? 0 : pool.offset(handle());
    }

    private long pinOrThrow() {
        long ticket = tryPin();
        if (ticket == REFUSED) {
            throw new IllegalStateException("This movable block from pool '" + pool.name() + "' is closed");
        }
        return ticket;
    }

    private void follow(AfterUnpin after) {
        if (after == AfterUnpin.FREE) {
            pool.movables.free(handle());
        } else if (after == AfterUnpin.TELL) {
            pool.movables.unpinned(size);
        }
    }
}
