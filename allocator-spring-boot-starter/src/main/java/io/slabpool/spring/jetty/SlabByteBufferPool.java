package io.slabpool.spring.jetty;

import io.slabpool.Pool;
import io.slabpool.VariablePool;
import java.nio.ByteBuffer;
import org.eclipse.jetty.io.ByteBufferPool;
import org.eclipse.jetty.io.RetainableByteBuffer;

/**
 * Serves Jetty's direct buffers from a pool. What the pool cannot serve comes from Jetty's own pool, so no request
 * fails or waits for a block.
 */
final class SlabByteBufferPool extends ByteBufferPool.Wrapper {

    private final VariablePool pool;
    private final long maxSize;

    SlabByteBufferPool(VariablePool pool, ByteBufferPool fallback) {
        super(fallback);
        this.pool = pool;
        this.maxSize = pool.stats().maxBytes();
    }

    @Override
    public RetainableByteBuffer.Mutable acquire(int size, boolean direct) {
        long handle = direct && size > 0 && size <= maxSize ? tryAllocate(size) : Pool.NONE;
        if (handle == Pool.NONE) {
            return super.acquire(size, direct);
        }
        ByteBuffer buffer = pool.memory().asSlice(pool.offset(handle), size).asByteBuffer();
        return new Block(buffer.limit(0), handle); // Jetty's buffers start in flush mode, empty
    }

    private long tryAllocate(int size) {
        try {
            return pool.tryAllocate(size);
        } catch (IllegalStateException closed) {
            return Pool.NONE;
        }
    }

    @Override
    public String toString() {
        return "SlabByteBufferPool[" + pool.name() + "]";
    }

    /** Jetty counts the references, and only the last release returns true. */
    private final class Block extends RetainableByteBuffer.Pooled {

        private final long handle;

        Block(ByteBuffer buffer, long handle) {
            super(SlabByteBufferPool.this, buffer);
            this.handle = handle;
        }

        @Override
        public boolean release() {
            boolean last = super.release();
            if (last) {
                pool.free(handle);
            }
            return last;
        }
    }
}
