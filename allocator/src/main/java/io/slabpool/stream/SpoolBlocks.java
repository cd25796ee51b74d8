package io.slabpool.stream;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.core.VariableEngine;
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
 * The blocks of a spool. They are touched only between {@link #enter} and {@link #leave}, and are freed by
 * whoever leaves last after {@link #close}, so closing never waits and never takes a block from under a copy.
 */
public final class SpoolBlocks {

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
    public final class Cursor {
        private Link link = head;

        /** Returns up to {@code most} reserved bytes from {@code position} on: as many as lie in one block. */
        public MemorySegment slice(long position, long most) {
            if (position < link.start) {
                link = head;
            }
            while (position >= link.end() && link.next != null) {
                link = link.next;
            }
            return link.bytes.asSlice(position - link.start, Math.min(most, link.end() - position));
        }
    }

    private final VariableEngine pool;
    private final long maxSize;
    private final Link head = new Link(NONE, 0, MemorySegment.NULL);

    /** How many have entered, and the {@code CLOSED} bit. */
    private final AtomicInteger state = new AtomicInteger();

    /** The writer, while it may be waiting for room. It sets this before it looks at the state, and a close after. */
    private volatile @Nullable Thread waiter;

    // The writer's.
    private Link tail = head;
    private long nanosToWait;

    /** It knows the site from the start if spools are few, and otherwise from the first block that is picked. */
    private LeakWatcher.Watch watch;

    private boolean picked;

    public SpoolBlocks(VariableEngine pool, long maxSize, Duration timeout) {
        this.pool = pool;
        this.maxSize = maxSize;
        this.nanosToWait = TimeUnit.NANOSECONDS.convert(timeout);
        this.picked = pool.leaks.spools.isQuiet();
        this.watch = picked
                ? pool.sampling.watchFromStart(this, LeakWatcher.Kind.SPOOL, pool.leaks.spools)
                : pool.leaks.watchWithoutSite(this, LeakWatcher.Kind.SPOOL);
    }

    /** Adds blocks until there is room for {@code size} bytes in all. If that fails, it adds none. */
    public void reserve(long size) throws IOException {
        Link last = tail;
        try {
            while (tail.end() < size) {
                addBlock(size - tail.end());
            }
        } catch (IOException | RuntimeException e) {
            freeAfter(last);
            throw e;
        }
        for (Link added = last.next; added != null; added = added.next) {
            count(added.handle, added.bytes.byteSize());
        }
    }

    private void count(long handle, long size) {
        if (picked) {
            watch.grow(size);
            return;
        }
        LeakWatcher.Watch sample =
                pool.sampling.watch(this, LeakWatcher.Kind.SPOOL, pool.leaks.spools, handle, size, null);
        if (sample != null) {
            watch.cancel(this);
            watch = sample;
            picked = true;
        }
    }

    private void addBlock(long missing) throws IOException {
        checkOpen();
        long capacity = tail.end();
        long doubling = Bits.ceilPowerOfTwo(Math.clamp(Math.max(capacity, missing), SMALLEST_BLOCK, LARGEST_BLOCK));
        long handle = allocate(Math.min(pool.modest(doubling), maxSize - capacity));
        if (handle == NONE) {
            throw new IOException(closedMessage());
        }
        append(handle, pool.segment(handle));
    }

    /** Makes room for one more byte where the pool has refused to. */
    public void addByteOnTheHeap() {
        append(NONE, MemorySegment.ofArray(new byte[1]));
    }

    public boolean endsOnTheHeap() {
        return !tail.bytes.isNative();
    }

    public long capacity() {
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

    public void enter() throws IOException {
        if (state.getAndUpdate(users -> users < 0 ? users : users + 1) < 0) {
            throw new IOException(closedMessage());
        }
    }

    public void leave() {
        if (state.decrementAndGet() == CLOSED) {
            free();
        }
    }

    public boolean isClosed() {
        return state.get() < 0;
    }

    public void checkOpen() throws IOException {
        if (isClosed()) {
            throw new IOException(closedMessage());
        }
    }

    public String closedMessage() {
        return "This spool from pool '" + pool.name() + "' is closed";
    }

    public void close() {
        if (state.getAndUpdate(users -> users | CLOSED) == 0) {
            free();
        }
        LockSupport.unpark(waiter);
    }

    private void free() {
        watch.cancel(this);
        freeAfter(head);
    }

    private void freeAfter(Link last) {
        Link first = last.next;
        last.next = null;
        tail = last;
        for (Link link = first; link != null; link = link.next) {
            if (link.handle != NONE) {
                pool.free(link.handle);
            }
        }
    }
}
