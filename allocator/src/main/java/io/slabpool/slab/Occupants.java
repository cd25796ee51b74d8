package io.slabpool.slab;

import java.lang.foreign.MemorySegment;

/** The owner of {@link MovableBlock}s, which it finds in their slabs' arrays of occupants. */
record Occupants(Slabs slabs) implements BlockOwner {

    @Override
    public Outcome move(Slab from, int source, Slab to, int target) {
        MovableBlock block = from.occupantAt(source);
        if (block == null || !block.beginMove()) {
            return Outcome.STAYS;
        }
        SlotStates states = slabs.states();
        long handle = block.handle();
        long oldSlot = from.firstSlot + source;
        long newSlot = to.firstSlot + target;
        try {
            to.note(newSlot, from.noteOf(oldSlot)); // first, as it can fail for want of heap
            from.setOccupant(oldSlot, null);
            if (!states.retire(handle)) {
                return Outcome.STAYS; // a stale handle has matched it by chance, and freed it
            }
            handle = states.nextHandle(newSlot);
            MemorySegment.copy(
                    slabs.memory(), from.startOf(source), slabs.memory(), to.startOf(target), from.blockSize);
            states.activate(handle);
            to.setOccupant(newSlot, block);
            return Outcome.MOVED;
        } finally {
            block.endMove(handle);
        }
    }
}
