package io.slabpool.os;

import java.lang.foreign.Arena;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A pair of fences for two threads that each write a field and then read the other's, when one of them does so a
 * million times as often. With {@link #light} on one side and {@link #heavy} on the other, at least one sees the other's
 * write.
 *
 * <p>On Linux the heavy fence is {@code membarrier}, which makes every running thread of the process execute a fence.
 * The light one then has only to keep the compiler from reordering. Elsewhere both are ordinary full fences.
 */
public final class Fences {

    private static final @Nullable Libc MEMBARRIER =
            BackEnds.SYSTEM instanceof Libc libc && libc.registerMembarrier() ? libc : null;

    /** A sandbox may forbid the call after startup, when code has been compiled with the light fence. */
    private static volatile boolean refused;

    private Fences() {}

    /**
     * Goes between a release write and a volatile read. The memory model would let a compiler swap those two, but
     * HotSpot's compilers move no access across either.
     */
    public static void light() {
        if (MEMBARRIER == null) {
            VarHandle.fullFence();
        }
    }

    /** Takes microseconds, so one call should serve many pairs. */
    @SuppressWarnings("MustBeClosedChecker")
    public static void heavy() {
        VarHandle.fullFence();
        if (MEMBARRIER != null && (refused || !tryMembarrier(MEMBARRIER))) {
            Arena.ofShared().close(); // HotSpot has every running thread stop and fence for this, though more slowly
        }
    }

    private static boolean tryMembarrier(Libc libc) {
        try {
            libc.membarrier();
            return true;
        } catch (RefusedException _) {
            refused = true;
            return false;
        }
    }
}
