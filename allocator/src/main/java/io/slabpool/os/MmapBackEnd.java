package io.slabpool.os;

import io.slabpool.support.Bits;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Anonymous mappings, whose pages cost memory only between their first touch and their release. */
final class MmapBackEnd implements BackEnd {

    /** Under {@code ulimit -v}, the share of the limit that one pool may take for addresses it does not need. */
    private static final int SPARE_SHARE = 32;

    private static final long LONGEST_WAIT_FOR_CLEANER = TimeUnit.MILLISECONDS.toNanos(256);

    final Libc libc;

    private final int pageSize;
    private final long spareAddresses = Kernel.forbidsOvercommit() ? 0 : Kernel.addressLimit() / SPARE_SHARE;

    /** For huge pages, the back end without them. */
    private final @Nullable MmapBackEnd ordinary;

    MmapBackEnd(Libc libc) {
        this(libc, libc.pageSize(), null);
    }

    private MmapBackEnd(Libc libc, int pageSize, @Nullable MmapBackEnd ordinary) {
        this.libc = libc;
        this.pageSize = pageSize;
        this.ordinary = ordinary;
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
        long padded = bytes + alignment - withOrdinaryPages().pageSize();
        long address = map(padded);
        // Every slice and buffer holds the automatic arena, so the range is unmapped only when none is left.
        return MemorySegment.ofAddress(address)
                .reinterpret(padded, Arena.ofAuto(), _ -> libc.unmap(address, padded))
                .asSlice(Bits.alignUp(address, alignment) - address, bytes);
    }

    /** The addresses of closed pools come back only when the collector finds their last view gone, so ask it to look. */
    private long map(long bytes) {
        for (long wait = 0; ; wait = Math.max(2 * wait, TimeUnit.MILLISECONDS.toNanos(1))) {
            try {
                return libc.map(bytes, ordinary != null);
            } catch (RefusedException e) {
                if (wait > LONGEST_WAIT_FOR_CLEANER) {
                    throw e;
                }
                if (wait == 0) {
                    System.gc();
                }
                LockSupport.parkNanos(wait);
            }
        }
    }

    @Override
    public boolean canSpare(long bytes) {
        return ordinary == null && bytes <= spareAddresses; // survivors keep nearly all of their huge pages anyway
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

    @Override
    public BackEnd withHugePages() {
        long size = Kernel.hugePageSize();
        return ordinary != null || size <= pageSize || size > Integer.MAX_VALUE
                ? this
                : new MmapBackEnd(libc, (int) size, this);
    }

    @Override
    public BackEnd withOrdinaryPages() {
        return ordinary != null ? ordinary : this;
    }
}
