package io.slabpool.os;

import static java.lang.foreign.ValueLayout.JAVA_INT;

import io.slabpool.support.Bits;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/** Which core a thread is on. A virtual thread cannot see its carrier, and this is the next best thing. */
public final class Cores {

    /** It takes a few nanoseconds, but only as a constant, and with no change of the thread's state. */
    private static final @Nullable MethodHandle CURRENT_CORE = linkCurrentCore();

    /** Beyond this, the tables by core would make an unused pool large. */
    private static final int MOST_NUMBERS = 512;

    private static final int MOST_SHARES = 64;

    /** How many cores this process can keep busy. */
    public static final int IN_USE = Runtime.getRuntime().availableProcessors();

    /** A power of two above the cores' numbers. In a container those are the host's, however few of them it may use. */
    public static final int NUMBERS = numbersFor(Kernel.possibleCpus(), IN_USE);

    private Cores() {}

    /** macOS has no such function. */
    @SuppressWarnings("restricted")
    private static @Nullable MethodHandle linkCurrentCore() {
        if (BackEnds.SYSTEM == null) {
            return null;
        }
        Linker linker = Linker.nativeLinker();
        MemorySegment function = BackEnds.SYSTEM instanceof Kernel32 windows
                ? windows.currentProcessor()
                : linker.defaultLookup().find("sched_getcpu").orElse(null);
        return function == null
                ? null
                : linker.downcallHandle(function, FunctionDescriptor.of(JAVA_INT), Linker.Option.critical(false));
    }

    static int numbersFor(String cpuList, int inUse) {
        String highest = cpuList.substring(Math.max(cpuList.lastIndexOf('-'), cpuList.lastIndexOf(',')) + 1);
        return (int) Bits.ceilPowerOfTwo(Math.min(Math.max(Kernel.numberOr(0, highest) + 1, inUse), MOST_NUMBERS));
    }

    /** Returns into how many parts to divide what cores would otherwise share: a power of two, 1 or up to {@code most}. */
    public static int shares(long most) {
        return Integer.highestOneBit(Math.clamp(most, 1, (int) Math.min(Bits.ceilPowerOfTwo(IN_USE), MOST_SHARES)));
    }

    /** Returns a number that threads which run at the same time are unlikely to share: the core's, or the thread's. */
    public static int current() {
        try {
            int core = CURRENT_CORE == null ? -1 : (int) CURRENT_CORE.invokeExact();
            return core >= 0 ? core : (int) Thread.currentThread().threadId();
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new AssertionError("A downcall throws no checked exception", e);
        }
    }
}
