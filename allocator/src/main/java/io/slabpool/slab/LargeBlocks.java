package io.slabpool.slab;

import static io.slabpool.slab.SlotStates.NONE;

import java.util.concurrent.atomic.AtomicLong;

/** Blocks too large for a size class. Each takes a span of its own, and is never cached. Thread-safe. */
public final class LargeBlocks {

    private final Slabs slabs;
    private final AtomicLong allocations = new AtomicLong();
    private final AtomicLong count = new AtomicLong();
    private final AtomicLong bytes = new AtomicLong();

    public LargeBlocks(Slabs slabs) {
        this.slabs = slabs;
    }

    /** Returns the next handle of a span of at least {@code size} bytes, or {@code NONE}. */
    public long take(long size) {
        Slab slab = slabs.openLarge(size);
        if (slab == null) {
            return NONE;
        }
        slabs.region.claim(slab.offset, slab.offset + slab.bytes);
        allocations.incrementAndGet();
        count.incrementAndGet();
        bytes.addAndGet(slab.bytes);
        return slabs.states().nextHandle(slab.firstSlot);
    }

    public void give(Slab slab) {
        count.decrementAndGet();
        bytes.addAndGet(-slab.bytes);
        slabs.close(slab);
    }

    public long allocations() {
        return allocations.get();
    }

    public long count() {
        return count.get();
    }

    public long bytes() {
        return bytes.get();
    }
}
