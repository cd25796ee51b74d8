package io.slabpool.os;

import io.slabpool.support.Bits;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.ref.Reference;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Anonymous mappings, whose pages cost memory only between their first touch and their release. */
final class NativeBackEnd implements BackEnd {

    private static final long LONGEST_WAIT_FOR_CLEANER = TimeUnit.MILLISECONDS.toNanos(256);

    private final SystemCalls system;
    private final int pageSize;

    /** For huge pages, the back end without them. */
    private final @Nullable NativeBackEnd ordinary;

    NativeBackEnd(SystemCalls system) {
        this(system, system.pageSize(), null);
    }

    private NativeBackEnd(SystemCalls system, int pageSize, @Nullable NativeBackEnd ordinary) {
        this.system = system;
        this.pageSize = pageSize;
        this.ordinary = ordinary;
    }

    @Override
    public String name() {
        return system.name();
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
                .reinterpret(padded, Arena.ofAuto(), _ -> system.unmap(address, padded))
                .asSlice(Bits.alignUp(address, alignment) - address, bytes);
    }

    /** The addresses of closed pools come back only when the collector finds their last view gone, so ask it to look. */
    private long map(long bytes) {
        for (long wait = 0; ; wait = Math.max(2 * wait, TimeUnit.MILLISECONDS.toNanos(1))) {
            try {
                return system.map(bytes, ordinary != null);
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
        return ordinary == null
                && bytes <= system.spareAddresses(); // survivors keep nearly all of their huge pages anyway
    }

    @Override
    public boolean canRelease() {
        return true;
    }

    @Override
    public void release(MemorySegment pages) {
        try {
            system.release(pages.address(), pages.byteSize());
        } finally {
            Reference.reachabilityFence(pages);
        }
    }

    @Override
    public boolean releasesToZeros() {
        return system.releasesToZeros();
    }

    @Override
    public BackEnd withHugePages() {
        long size = system.hugePageSize();
        return ordinary != null || size <= pageSize || size > Integer.MAX_VALUE
                ? this
                : new NativeBackEnd(system, (int) size, this);
    }

    @Override
    public BackEnd withOrdinaryPages() {
        return ordinary != null ? ordinary : this;
    }
}
