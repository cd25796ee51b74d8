package io.slabpool;

import io.slabpool.os.BackEnd;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Releases pages by zeroing them, which is all that a pool can observe, at a rate that system calls would not allow. */
final class ZeroingBackEnd implements BackEnd {

    static final int PAGE = 4096;

    /** Long enough for another thread to get a block and write to it, if the pool lets it. */
    private static final long RELEASE_NANOS = 2_000;

    @Override
    public String name() {
        return "zeroing";
    }

    @Override
    public int pageSize() {
        return PAGE;
    }

    @Override
    public MemorySegment reserve(long bytes, long alignment) {
        return Arena.ofAuto().allocate(bytes, alignment);
    }

    @Override
    public boolean canRelease() {
        return true;
    }

    @Override
    public void release(MemorySegment pages) {
        long start = System.nanoTime();
        while (System.nanoTime() - start < RELEASE_NANOS) {
            Thread.onSpinWait();
        }
        pages.fill((byte) 0);
    }
}
