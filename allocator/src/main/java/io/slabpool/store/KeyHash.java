package io.slabpool.store;

import static io.slabpool.support.Bits.GOLDEN_RATIO;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Hashes keys to {@link #BITS} bits, by folding wide products as wyhash does. Keys often come from a service's clients,
 * who cannot make them collide without knowing the seed.
 */
record KeyHash(long seed) {

    static final int BITS = 31;

    /** The number after the last hash. */
    static final long END = 1L << BITS;

    private static final VarHandle WORD = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    int of(byte[] key) {
        long secret = seed * GOLDEN_RATIO;
        long state = seed ^ key.length * GOLDEN_RATIO;
        int at = 0;
        for (; key.length - at > 2 * Long.BYTES; at += 2 * Long.BYTES) {
            state = fold((long) WORD.get(key, at) ^ secret, (long) WORD.get(key, at + Long.BYTES) ^ state);
        }
        long first = 0;
        long last = 0;
        if (key.length >= Long.BYTES) { // the two may overlap each other, and what came before
            first = (long) WORD.get(key, Math.min(at, key.length - Long.BYTES));
            last = (long) WORD.get(key, key.length - Long.BYTES);
        } else {
            for (byte each : key) {
                first = first << Byte.SIZE | Byte.toUnsignedLong(each);
            }
        }
        return (int) (fold(fold(first ^ secret, last ^ state), GOLDEN_RATIO) >>> (Long.SIZE - BITS));
    }

    private static long fold(long a, long b) {
        return a * b ^ Math.unsignedMultiplyHigh(a, b);
    }
}
