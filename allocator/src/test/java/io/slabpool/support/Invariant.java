package io.slabpool.support;

import java.util.Arrays;

/** The checkers' one assertion. They run it for every slot after every step, so it builds no text until it fails. */
public final class Invariant {

    private Invariant() {}

    public static void require(boolean holds, String invariant, long... evidence) {
        if (!holds) {
            throw new AssertionError("Broken invariant: " + invariant + " " + Arrays.toString(evidence));
        }
    }

    public static void requireEqual(long actual, long expected, String invariant) {
        require(actual == expected, invariant, actual, expected);
    }
}
