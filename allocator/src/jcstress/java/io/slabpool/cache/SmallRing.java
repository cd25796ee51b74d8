package io.slabpool.cache;

import io.slabpool.os.Fences;

/** A ring for three entries that holds 1, 2 and so on, and whose positions are about to outgrow an int. */
final class SmallRing extends Ring {

    private static final int CAPACITY = 3;

    SmallRing(int size) {
        top = Integer.MAX_VALUE;
        bottom = top;
        floor = top;
        resize(CAPACITY + 1);
        allow(CAPACITY);
        for (int entry = 1; entry <= size; entry++) {
            push(entry);
        }
    }

    /** Evicts as a raid does, and returns the entries as the digits of a number, oldest first. */
    long evict(int count) {
        claim(count);
        Fences.heavy();
        return evictUnfenced(claimed());
    }

    /** The same against a user who only pushes, where the fence would merely let that user finish first. */
    long evictUnfenced(int count) {
        long digits = 0;
        for (int left = removeOldest(count); left > 0; left--) {
            digits = 10 * digits + entryAt(bottom - left);
        }
        allow(CAPACITY);
        return digits;
    }
}
