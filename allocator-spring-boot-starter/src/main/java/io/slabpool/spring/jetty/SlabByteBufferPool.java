package io.slabpool.spring.jetty;

import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.RetainableByteBuffer;

/**
 * Serves Jetty's direct buffers from a pool. What the pool cannot serve comes from Jetty's own pool, so no request
 * fails or waits for a block.
 */
final class SlabByteBufferPool extends ByteBufferPool.Wrapper {

    private final Loans loans;

    SlabByteBufferPool(Loans loans, ByteBufferPool fallback) {
        super(fallback);
        this.loans = loans;
    }

    @Override
    public RetainableByteBuffer.Mutable acquire(int size, boolean direct) {
        Loans.Lent lent = direct ? loans.lend(size) : null;
        return lent != null ? new Block(lent) : super.acquire(size, direct);
    }

    @Override
    public String toString() {
        return "SlabByteBufferPool[" + loans.pool().name() + "]";
    }

    /** Jetty counts the references, and only the last release returns true. */
    private final class Block extends RetainableByteBuffer.Pooled {

        private final Loans.Lent lent;

        Block(Loans.Lent lent) {
            super(SlabByteBufferPool.this, lent.buffer().limit(0)); // Jetty's buffers start in flush mode, empty
            this.lent = lent;
        }

        @Override
        public boolean release() {
            boolean last = super.release();
            if (last) {
                loans.release(lent);
            }
            return last;
        }
    }
}
