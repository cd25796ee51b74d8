package io.slabpool.bench.workload;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.BitSet;
import java.util.concurrent.locks.LockSupport;

/** What the JDK does not offer: a fine clock for the whole process, and a choice of core. */
@SuppressWarnings("restricted")
final class Processors {

    private static final int PROCESS_CLOCK = System.getProperty("os.name").startsWith("Mac") ? 12 : 2;
    private static final MemorySegment BUFFER = Arena.global().allocate(JAVA_LONG, 16);
    private static final SymbolLookup LIBC = Linker.nativeLinker().defaultLookup();
    private static final MemorySegment GET_TIME = LIBC.findOrThrow("clock_gettime");
    private static final MethodHandle CALL =
            Linker.nativeLinker().downcallHandle(FunctionDescriptor.of(JAVA_INT, JAVA_INT, JAVA_LONG, JAVA_LONG));

    private Processors() {}

    /** Naps first, because the kernel counts a thread's latest work only once it has stopped. */
    static long settledNanos() {
        LockSupport.parkNanos(300_000);
        call(GET_TIME, PROCESS_CLOCK, BUFFER.address(), 0);
        return BUFFER.getAtIndex(JAVA_LONG, 0) * 1_000_000_000 + BUFFER.getAtIndex(JAVA_LONG, 1);
    }

    /** Waits, for about a second at most, until the compiler's threads have run out of work. */
    static void awaitIdle() throws InterruptedException {
        for (int nap = 0; nap < 200; nap++) {
            long before = settledNanos();
            Thread.sleep(5);
            if (settledNanos() - before < 1_500_000) {
                return;
            }
        }
    }

    /** On Linux, gives the calling thread the same core in every JVM. The cores of a shared host differ in speed. */
    static void pinToOneCore() {
        LIBC.find("sched_getaffinity").ifPresent(getAffinity -> {
            call(getAffinity, 0, BUFFER.byteSize(), BUFFER.address());
            long[] allowed = BUFFER.toArray(JAVA_LONG);
            int core = BitSet.valueOf(allowed).length() - 1;
            BUFFER.fill((byte) 0).setAtIndex(JAVA_LONG, core / Long.SIZE, 1L << core);
            call(LIBC.findOrThrow("sched_setaffinity"), 0, BUFFER.byteSize(), BUFFER.address());
        });
    }

    private static void call(MemorySegment function, int first, long second, long third) {
        int result;
        try {
            result = (int) CALL.invokeExact(function, first, second, third);
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
        if (result != 0) {
            throw new IllegalStateException("A system call has failed");
        }
    }
}
