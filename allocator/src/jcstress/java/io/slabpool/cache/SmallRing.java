package io.slabpool.cache;

/** A full ring of two entries, 1 and then 2, whose positions are about to outgrow an int. */
final class SmallRing extends Ring {

    SmallRing() {
        top = Integer.MAX_VALUE;
        bottom = top;
        resize(2);
        allow(2);
        push(1);
        push(2);
    }

    /** Evicts as a cache does, and returns the entries as the digits of a number, oldest first. */
    long evict(int count) {
        long digits = 0;
        for (int left = claimOldest(count); left > 0; left--) {
            digits = 10 * digits + entryAt(bottom - left);
        }
        allow(2);
        return digits;
    }
}
