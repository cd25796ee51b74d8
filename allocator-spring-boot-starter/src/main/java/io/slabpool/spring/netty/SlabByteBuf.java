package io.slabpool.spring.netty;

import static java.util.Objects.requireNonNull;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.util.Recycler;
import io.slabpool.Pool;
import io.slabpool.spring.netty.Windows.Window;
import org.jspecify.annotations.Nullable;

/**
 * A buffer's life: which memory it has, how it grows, and how the memory and this object go back. The memory is a block
 * of the pool; or a buffer of Netty's default allocator, once the pool has refused to let it grow; or nothing, at a
 * capacity of 0.
 */
final class SlabByteBuf extends WindowByteBuf {

    /** Unguarded, because the reference count already lets only one thread reach {@link #deallocate}. */
    private static final Recycler<SlabByteBuf> RECYCLER = new Recycler<>(true) {
        @Override
        protected SlabByteBuf newObject(Handle<SlabByteBuf> recycling) {
            return new SlabByteBuf(recycling);
        }
    };

    private final Recycler.Handle<SlabByteBuf> recycling;
    private @Nullable SlabByteBufAllocator allocator;
    private long handle;
    private int weight;
    private @Nullable ByteBuf overflow;

    private SlabByteBuf(Recycler.Handle<SlabByteBuf> recycling) {
        this.recycling = recycling;
    }

    /** Returns a buffer that owns the block. {@code handle} is {@code NONE} for a capacity of 0. */
    @SuppressWarnings("ReferenceEquality")
    static SlabByteBuf of(SlabByteBufAllocator allocator, long handle, int capacity, int maxCapacity) {
        long offset = allocator.offsetOf(handle); // first, so that the processor finds it while it finds the object
        SlabByteBuf buffer = RECYCLER.get();
        if (buffer.allocator != allocator) { // storing a reference in an old object costs a fence under G1
            buffer.allocator = allocator;
        }
        buffer.useBlock(handle, allocator.windows(), offset, capacity);
        buffer.maxCapacity(maxCapacity);
        buffer.clear().markReaderIndex().markWriterIndex();
        buffer.resetRefCnt();
        return buffer;
    }

    @Override
    public ByteBufAllocator alloc() {
        return allocator();
    }

    @Override
    public ByteBuf capacity(int newCapacity) {
        checkNewCapacity(newCapacity);
        if (newCapacity == 0) {
            freeMemory();
            useBlock(Pool.NONE, 0);
        } else if (newCapacity != capacity() && !resizeInPool(newCapacity)) {
            if (newCapacity < capacity()) {
                narrow(newCapacity);
            } else {
                overflow(newCapacity);
            }
        }
        trimIndicesToCapacity(newCapacity);
        return this;
    }

    private boolean resizeInPool(int newCapacity) {
        long resized = handle != Pool.NONE
                ? allocator().tryReallocate(handle, newCapacity)
                : allocator().tryAllocate(newCapacity);
        if (resized == Pool.NONE) {
            return false;
        }
        int kept = Math.min(capacity(), newCapacity);
        useBlock(resized, newCapacity);
        ByteBuf old = overflow;
        if (old != null) {
            overflow = null;
            setBytes(0, old, 0, kept);
            old.release();
        }
        return true;
    }

    private void overflow(int newCapacity) {
        ByteBuf larger = allocator().fallBack(newCapacity, newCapacity);
        Window window = Window.over(larger.nioBuffer(0, newCapacity));
        getBytes(0, window.bytes().duplicate().limit(capacity()));
        freeMemory();
        overflow = larger;
        place(window, 0, newCapacity);
    }

    private void useBlock(long block, int capacity) {
        useBlock(block, allocator().windows(), allocator().offsetOf(block), capacity);
    }

    private void useBlock(long block, Windows windows, long offset, int capacity) {
        Window window = windows.around(offset, capacity);
        handle = block;
        weigh(HeldBytes.weightOf(block, capacity));
        place(window, (int) (offset - window.start()), capacity);
    }

    private void weigh(int newWeight) {
        if (newWeight != weight) {
            allocator().held().add(newWeight - weight);
            weight = newWeight;
        }
    }

    private void freeMemory() {
        long block = handle;
        if (block != Pool.NONE) {
            handle = Pool.NONE;
            weigh(0);
            allocator().pool().free(block);
        } else if (overflow != null) {
            ByteBuf old = overflow;
            overflow = null;
            useBlock(Pool.NONE, 0); // a recycled object must not keep Netty's chunk reachable
            old.release();
        }
    }

    @Override
    protected void deallocate() {
        freeMemory();
        recycling.recycle(this);
    }

    private SlabByteBufAllocator allocator() {
        return requireNonNull(allocator);
    }
}
