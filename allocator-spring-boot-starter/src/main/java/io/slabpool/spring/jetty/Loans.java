package io.slabpool.spring.jetty;

import io.slabpool.Pool;
import io.slabpool.VariablePool;
import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * The blocks that Jetty holds. Jetty drops some buffers without releasing them, as its own pool allows, so a block
 * comes back in one of two ways: it is released, or the garbage collector finds its {@code ByteBuffer} unreachable.
 * Every slice and duplicate of a direct buffer refers to the buffer it came from, so by then no view is left.
 */
final class Loans {

    /** The most that the JDK wraps in a {@code ByteBuffer}. */
    private static final int LARGEST_BUFFER = Integer.MAX_VALUE - 8;

    private final VariablePool pool;

    /** Whoever removes a loan frees its block. */
    private final Set<Loan> open = ConcurrentHashMap.newKeySet();

    private final ReferenceQueue<ByteBuffer> dropped = new ReferenceQueue<>();
    private final AtomicBoolean refused = new AtomicBoolean();
    private final LongAdder reclaimed = new LongAdder();

    Loans(VariablePool pool) {
        this.pool = pool;
    }

    VariablePool pool() {
        return pool;
    }

    /** Lends a block as a buffer of exactly {@code size} bytes, or returns null if the pool cannot serve it now. */
    @Nullable
    Lent lend(int size) {
        long handle = size > 0 && size <= Math.min(pool.maxSize(), LARGEST_BUFFER) ? tryAllocate(size) : Pool.NONE;
        if (handle == Pool.NONE) {
            return null;
        }
        long offset = pool.offset(handle);
        ByteBuffer buffer = pool.memory().asSlice(offset, size).asByteBuffer();
        Loan loan = new Loan(buffer, handle, offset, dropped);
        open.add(loan);
        return new Lent(buffer, loan);
    }

    private long tryAllocate(int size) {
        try {
            long handle = pool.tryAllocate(size);
            if (handle == Pool.NONE && !refused.get()) {
                refused.set(true);
            }
            return handle;
        } catch (IllegalStateException closed) {
            return Pool.NONE;
        }
    }

    void release(Lent lent) {
        try {
            if (open.remove(lent.loan())) {
                pool.free(lent.loan().handle);
            }
        } finally {
            Reference.reachabilityFence(lent.buffer()); // or a release in progress could be counted as a drop
        }
    }

    /** Takes back the blocks found dropped, waiting up to {@code patience} for the first, and returns their bytes. */
    long reclaim(Duration patience) throws InterruptedException {
        long bytes = 0;
        for (var next = dropped.remove(Math.max(1, patience.toMillis())); next != null; next = dropped.poll()) {
            if (next instanceof Loan loan && open.remove(loan)) {
                reclaimed.increment();
                pool.free(loan.handle);
                bytes += loan.size;
            }
        }
        return bytes;
    }

    long openBytes() {
        return open.stream().mapToLong(loan -> loan.size).sum();
    }

    /** Returns the bytes of the loans that were open at the previous call too. For one thread only. */
    long lingeringBytes() {
        long bytes = 0;
        for (Loan loan : open) {
            bytes += loan.seen ? loan.size : 0;
            loan.seen = true;
        }
        return bytes;
    }

    /** Returns whether the pool was full for a request since the previous call. */
    boolean wasRefused() {
        return refused.getAndSet(false);
    }

    boolean isEmpty() {
        return open.isEmpty();
    }

    long reclaimedBlocks() {
        return reclaimed.sum();
    }

    /** The borrower's half of a loan, and the only half that refers to the buffer. */
    record Lent(ByteBuffer buffer, Loan loan) {}

    static final class Loan extends PhantomReference<ByteBuffer> {

        private final long handle;
        private final int size;
        private final int hash;
        private boolean seen;

        private Loan(ByteBuffer buffer, long handle, long offset, ReferenceQueue<ByteBuffer> queue) {
            super(buffer, queue);
            this.handle = handle;
            this.size = buffer.capacity();
            this.hash = Long.hashCode(offset * 0x9E3779B97F4A7C15L);
        }

        /** An identity hash costs a call into the JVM. This one also puts a slot's loans in the same, warm, bucket. */
        @Override
        public int hashCode() {
            return hash;
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return this == other;
        }
    }
}
