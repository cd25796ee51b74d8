package io.slabpool.os;

import io.slabpool.support.Bits;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;

/** Anonymous mappings, whose pages cost memory only between their first touch and their release. */
final class MmapBackEnd implements BackEnd {

    private final Libc libc;
    private final int pageSize;

    MmapBackEnd(Libc libc) {
        this.libc = libc;
        this.pageSize = libc.pageSize();
    }

    @Override
    public String name() {
        return "mmap";
    }

    @Override
    public int pageSize() {
        return pageSize;
    }

    @Override
    @SuppressWarnings("restricted")
    public MemorySegment reserve(long bytes, long alignment) {
        long padded = bytes + alignment - pageSize;
        long address = libc.map(padded);
        // Every slice and buffer holds the automatic arena, so the range is unmapped only when none is left.
        return MemorySegment.ofAddress(address)
                .reinterpret(padded, Arena.ofAuto(), _ -> libc.unmap(address, padded))
                .asSlice(Bits.alignUp(address, alignment) - address, bytes);
    }

    @Override
    public boolean canRelease() {
        return true;
    }

    @Override
    public void release(MemorySegment pages) {
        try {
            libc.release(pages.address(), pages.byteSize());
        } finally {
            Reference.reachabilityFence(pages);
        }
    }
}
