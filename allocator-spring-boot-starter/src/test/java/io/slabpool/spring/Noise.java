package io.slabpool.spring;

import java.util.Random;

/** The bytes of test bodies. They differ with the seed, so that two bodies cannot be mixed up unnoticed. */
public final class Noise {

    private static final int PERIOD = 1_000_003;

    /** Holds two periods, so that a piece can be read from any {@link #start} without wrapping. */
    private static final byte[] BYTES = new byte[2 * PERIOD];

    static {
        new Random(1).nextBytes(BYTES);
        System.arraycopy(BYTES, 0, BYTES, PERIOD, PERIOD);
    }

    private Noise() {}

    /** Returns the shared array, which nobody may change. */
    public static byte[] bytes() {
        return BYTES;
    }

    /** Returns where in {@link #bytes} a body goes on from its byte {@code at}. */
    public static int start(long at, int seed) {
        return (int) ((at + 7919L * seed) % PERIOD);
    }
}
