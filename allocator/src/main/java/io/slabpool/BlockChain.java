package io.slabpool;

import io.slabpool.leak.LeakWatcher;
import io.slabpool.support.Bits;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The blocks of a {@link Spool}. They are touched only between {@link #enter} and {@link #leave}, and are freed by
 * whoever leaves last after {@link #close}, so closing never waits and never takes a block from under a copy.
 */
final class BlockChain {

    private static final long SMALLEST_BLOCK = 1 << 10;
    private static final long LARGEST_BLOCK = 64 << 10;
    private static final int CLOSED = Integer.MIN_VALUE;

    private static final class Link {
        final long handle;
        final long start;
        final MemorySegment bytes;

        /** Readers follow it only to bytes that the spool's volatile size has told them of. */
        @Nullable
        Link next;

        Link(long handle, long start, MemorySegment bytes) {
            this.handle = handle;
            this.start = start;
            this.bytes = bytes;
        }

        long end() {
            return start + bytes.byteSize();
        }
    }

    /** Finds bytes by their position, quickly as long as positions do not go back. For one thread at a time. */
    final class Cursor {
        private Link link = head;

        /** Returns up to {@code most} reserved bytes from {@code position} on: as many as lie in one block. */
        MemorySegment slice(long position, long most) {
            if (position < link.start) {
                link = head;
            }
            while (position >= link.end() && link.next != null) {
                link = link.next;
            }
            return link.bytes.asSlice(position - link.start, Math.min(most, link.end() - position));
        }
    }

    private final DefaultVariablePool pool;
    private final long maxSize;
    private final LeakWatcher.@Nullable Watch watch;
    private final Link head = new Link(Pool.NONE, 0, MemorySegment.NULL);

    /** How many have entered, and the {@code CLOSED} bit. */
    private final AtomicInteger state = new AtomicInteger();

    /** The writer, while it may be waiting for room. It sets this before it looks at the state, and a close after. */
    private volatile @Nullable Thread waiter;

    // The writer's.
    private Link tail = head;
    private long nanosToWait;

    BlockChain(DefaultVariablePool pool, long maxSize, Duration timeout) {
        this.pool = pool;
        this.maxSize = maxSize;
        this.nanosToWait = TimeUnit.NANOSECONDS.convert(timeout);
        this.watch = pool.watch(this, LeakWatcher.Kind.SPOOL);
    }

    /** Adds blocks until there is room for {@code size} bytes in all. If that fails, it adds none. */
    void reserve(long size) throws IOException {
        Link last = tail;
        try {
            while (tail.end() < size) {
                addBlock(size - tail.end());
            }
        } catch (IOException | RuntimeException e) {
            freeAfter(last);
            throw e;
        }
        if (watch != null) {
            watch.grow(tail.end() - last.end());
        }
    }

    private void addBlock(long missing) throws IOException {
        checkOpen();
        long capacity = tail.end();
        long doubling = Bits.ceilPowerOfTwo(Math.clamp(Math.max(capacity, missing), SMALLEST_BLOCK, LARGEST_BLOCK));
        long handle = allocate(Math.min(pool.modest(doubling), maxSize - capacity));
        if (handle == Pool.NONE) {
            throw new IOException(closedMessage());
        }
        append(handle, pool.segment(handle));
    }

    /** Makes room for one more byte where the pool has refused to. */
    void addByteOnTheHeap() {
        append(Pool.NONE, MemorySegment.ofArray(new byte[1]));
    }

    boolean endsOnTheHeap() {
        return !tail.bytes.isNative();
    }

    long capacity() {
        return tail.end();
    }

    private void append(long handle, MemorySegment bytes) {
        Link link = new Link(handle, tail.end(), bytes);
        tail.next = link;
        tail = link;
    }

    /** Returns {@code NONE} if the chain is closed during a wait. */
    private long allocate(long size) throws InterruptedIOException {
        if (nanosToWait <= 0) {
            return pool.allocate(size);
        }
        long start = System.nanoTime();
        waiter = Thread.currentThread();
        try {
            return pool.allocateUnless(this::isClosed, size, nanosToWait);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            InterruptedIOException failure =
                    new InterruptedIOException("Interrupted while waiting for room in pool '" + pool.name() + "'");
            failure.initCause(e);
            throw failure;
        } finally {
            waiter = null;
            nanosToWait -= System.nanoTime() - start;
        }
    }

    void enter() throws IOException {
        if (state.getAndUpdate(users -> users < 0 ? users : users + 1) < 0) {
            throw new IOException(closedMessage());
        }
    }

    void leave() {
        if (state.decrementAndGet() == CLOSED) {
            free();
        }
    }

    boolean isClosed() {
        return state.get() < 0;
    }

    void checkOpen() throws IOException {
        if (isClosed()) {
            throw new IOException(closedMessage());
        }
    }

    String closedMessage() {
        return "This spool from pool '" + pool.name() + "' is closed";
    }

    void close() {
        if (state.getAndUpdate(users -> users | CLOSED) == 0) {
            free();
        }
        LockSupport.unpark(waiter);
    }

    private void free() {
        if (watch != null) {
            watch.cancel(this);
        }
        freeAfter(head);
    }

    private void freeAfter(Link last) {
        Link first = last.next;
        last.next = null;
        tail = last;
        for (Link link = first; link != null; link = link.next) {
            if (link.handle != Pool.NONE) {
                pool.free(link.handle);
            }
        }
    }
}
