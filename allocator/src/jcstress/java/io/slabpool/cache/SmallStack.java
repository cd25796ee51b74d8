package io.slabpool.cache;

import io.slabpool.os.Fences;

/** A stack for three entries that holds 1, 2 and so on. */
final class SmallStack extends SlotStack {

    private static final int CAPACITY = 3;

    SmallStack(int size) {
        super(false);
        reserve(CAPACITY);
        allow(CAPACITY);
        for (int entry = 1; entry <= size; entry++) {
            push(entry, NO_OFFSET);
        }
    }

    /** Evicts as a drain does, and returns the entries as the digits of a number, oldest first. */
    long evict(int count) {
        claim(count);
        Fences.heavy();
        long digits = 0;
        for (int left = removeOldest(claimed()); left > 0; left--) {
            digits = 10 * digits + entries[bottom - left];
        }
        return digits;
    }
}
