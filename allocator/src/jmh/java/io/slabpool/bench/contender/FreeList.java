package io.slabpool.bench.contender;

import java.lang.foreign.Arena;

/** The textbook pool: each free slot holds the offset of the next. One thread, no checks, nothing ever released. */
final class FreeList extends Handles {

    private static final long END = -1;

    private long head = END;
    private long firstUnused;

    FreeList(Demand demand) {
        super(Arena.ofAuto().allocate((long) demand.largest() * demand.liveBlocks(), 4096));
    }

    @Override
    public long allocate(int size) {
        long slot = head;
        if (slot == END) {
            slot = firstUnused;
            firstUnused += size;
        } else {
            head = read(slot, 0);
        }
        return slot;
    }

    @Override
    public void free(long slot) {
        write(slot, 0, head);
        head = slot;
    }
}
