package io.slabpool.spring.netty;

import java.lang.foreign.MemorySegment;
import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * A pool's memory as {@code ByteBuffer}s that are made once, so that a Netty buffer needs no view of its own. A {@code
 * ByteBuffer} ends at 2 GiB. The windows start 1 GiB apart and overlap, so any block below 1 GiB lies within one.
 */
final class Windows {

    /** The most that the JDK wraps in a {@code ByteBuffer}. */
    static final int LARGEST_BUFFER = Integer.MAX_VALUE - 8;

    private static final int STRIDE_BITS = 30;

    /**
     * Shared between threads, so {@code bytes} is for absolute access only.
     *
     * @param start where the window starts in the pool's memory
     */
    record Window(ByteBuffer bytes, long start, long address) {

        static Window over(MemorySegment memory, long start, long size) {
            return new Window(memory.asSlice(start, size).asByteBuffer(), start, memory.address() + start);
        }

        static Window over(ByteBuffer elsewhere) {
            ByteBuffer bytes = elsewhere.slice();
            return new Window(bytes, 0, MemorySegment.ofBuffer(bytes).address());
        }
    }

    private final MemorySegment memory;
    private final Window[] windows;

    /** The only one that most pools need. Knowing it lets the processor run ahead of the block's offset. */
    private final Window first;

    Windows(MemorySegment memory) {
        this.memory = memory;
        this.windows = new Window[(int) (memory.byteSize() >> STRIDE_BITS) + 1];
        Arrays.setAll(windows, index -> {
            long start = (long) index << STRIDE_BITS;
            return Window.over(memory, start, Math.min(LARGEST_BUFFER, memory.byteSize() - start));
        });
        this.first = windows[0];
    }

    Window around(long offset, int size) {
        if (offset + size <= LARGEST_BUFFER) {
            return first;
        }
        Window window = windows[(int) (offset >> STRIDE_BITS)];
        return offset - window.start() + size <= LARGEST_BUFFER ? window : Window.over(memory, offset, size);
    }
}
