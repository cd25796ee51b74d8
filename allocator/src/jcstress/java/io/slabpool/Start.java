package io.slabpool;

import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Starts two calls of unequal length together. jcstress aligns its threads only once in a batch of races, so the quicker
 * would run ahead and never meet the other.
 */
final class Start {

    private static final long LONGEST_LINGER_NANOS = 8_000;

    private final AtomicInteger arrived = new AtomicInteger();

    /** Waits for the other thread, and then for a random moment, so that each call meets every part of the other. */
    void await() {
        arrived.incrementAndGet();
        for (int spins = 0; arrived.get() < 2; spins++) {
            if (spins == Integer.MAX_VALUE) { // many seconds
                throw new AssertionError("The other thread never came: it may have died in an earlier race");
            }
            Thread.onSpinWait();
        }
        ThreadLocalRandom random = ThreadLocalRandom.current();
        for (int spins = random.nextInt(1 << random.nextInt(8)); spins > 0; spins--) {
            Thread.onSpinWait();
        }
    }

    /** The same against a call that passes a heavy fence, and so reaches its critical part microseconds later. */
    void awaitAndLinger() {
        await();
        long end = System.nanoTime() + ThreadLocalRandom.current().nextLong(LONGEST_LINGER_NANOS);
        while (System.nanoTime() - end < 0) {
            Thread.onSpinWait();
        }
    }
}
