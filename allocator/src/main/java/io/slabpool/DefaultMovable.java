package io.slabpool;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.slabpool.slab.MovableBlock;
import java.lang.foreign.MemorySegment;

/** Forty bytes of heap, and its slab's reference to it. An empty one has no block. */
final class DefaultMovable extends MovableBlock implements Movable {

    final AbstractPool pool;

    private final long size;

    DefaultMovable(AbstractPool pool, long handle, long size) {
        super(handle);
        this.pool = pool;
        this.size = size;
    }

    @Override
    public long size() {
        return size;
    }

    @Override
    public Pin pin() {
        long ticket = pinOrThrow();
        pool.movables.pins.add(1);
        return new Pin(this, ticket);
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
        Sequel sequel = unpin(ticket);
        if (sequel != Sequel.REPEATED) {
            pool.movables.pins.add(-1);
            follow(sequel);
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

    private void follow(Sequel sequel) {
        if (sequel == Sequel.FREE) {
            pool.movables.free(handle());
        } else if (sequel == Sequel.TELL) {
            pool.movables.unpinned(size);
        }
    }
}
