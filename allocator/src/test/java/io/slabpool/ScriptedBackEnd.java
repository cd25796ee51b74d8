package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.os.BackEnd;
import io.slabpool.os.RefusedException;
import java.lang.foreign.MemorySegment;
import java.util.concurrent.atomic.AtomicInteger;

/** The real back end, with a page size of the test's choice and refusals on demand. */
final class ScriptedBackEnd implements BackEnd {

    final AtomicInteger releases = new AtomicInteger();
    int reservationsLeft = Integer.MAX_VALUE;
    long largestReservation = Long.MAX_VALUE;
    volatile boolean refusesRelease;
    volatile Runnable duringRelease = () -> {};

    private final BackEnd real = BackEnd.best();
    private final int pageSize;

    ScriptedBackEnd() {
        this(1);
    }

    ScriptedBackEnd(int leastPageSize) {
        pageSize = Math.max(leastPageSize, real.pageSize());
    }

    @Override
    public String name() {
        return real.name();
    }

    @Override
    public int pageSize() {
        return pageSize;
    }

    @Override
    public MemorySegment reserve(long bytes, long alignment) {
        if (reservationsLeft-- <= 0 || bytes > largestReservation) {
            throw new RefusedException("no address space left");
        }
        return real.reserve(bytes, alignment);
    }

    @Override
    public boolean canRelease() {
        return real.canRelease();
    }

    @Override
    public boolean releasesToZeros() {
        return real.releasesToZeros();
    }

    @Override
    public void release(MemorySegment pages) {
        assertThat((pages.address() | pages.byteSize()) % pageSize)
                .as("whole pages")
                .isZero();
        if (refusesRelease) {
            throw new RefusedException("the pages are locked");
        }
        duringRelease.run();
        releases.incrementAndGet();
        real.release(pages);
    }
}
