package io.slabpool.os;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.slabpool.support.Bits;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/** Which core a thread is on. A virtual thread cannot see its carrier, and this is the next best thing. */
public final class Cores {

    /** It takes a few nanoseconds, but only as a constant, and with no change of the thread's state. */
    @SuppressWarnings("restricted")
    private static final @Nullable MethodHandle SCHED_GETCPU = BackEnds.LIBC == null
            ? null
            : Linker.nativeLinker()
                    .defaultLookup()
                    .find("sched_getcpu")
                    .map(symbol -> Linker.nativeLinker()
                            .downcallHandle(symbol, FunctionDescriptor.of(JAVA_INT), Linker.Option.critical(false)))
                    .orElse(null);

    /** Beyond this, the tables by core would make an unused pool large. */
    private static final int MOST_NUMBERS = 512;

    /** How many cores this process can keep busy. */
    public static final int IN_USE = Runtime.getRuntime().availableProcessors();

    /** A power of two above the cores' numbers. In a container those are the host's, however few of them it may use. */
    public static final int NUMBERS = numbersFor(Kernel.possibleCpus(), IN_USE);

    private Cores() {}

    static int numbersFor(String cpuList, int inUse) {
        String highest = cpuList.substring(Math.max(cpuList.lastIndexOf('-'), cpuList.lastIndexOf(',')) + 1);
        return (int) Bits.ceilPowerOfTwo(Math.min(Math.max(Kernel.numberOr(0, highest) + 1, inUse), MOST_NUMBERS));
    }

    /** Returns a number that threads which run at the same time are unlikely to share: the core's, or the thread's. */
    public static int current() {
        try {
            int core = SCHED_GETCPU == null ? -1 : (int) SCHED_GETCPU.invokeExact();
            return core >= 0 ? core : (int) Thread.currentThread().threadId();
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new AssertionError("A downcall throws no checked exception", e);
        }
    }
}
