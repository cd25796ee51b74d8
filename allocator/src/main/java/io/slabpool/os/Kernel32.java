package io.slabpool.os;

import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout.PathElement;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;

/**
 * The calls on 64-bit Windows.
 *
 * <p>Touching a page that is reserved but not committed would crash the JVM, and a view can reach any page of a pool. So all of
 * a range is committed from the start and stays so. That takes no RAM, but counts against the system's commit limit, and so a
 * pool maps no addresses to spare.
 */
@SuppressWarnings("restricted")
final class Kernel32 implements SystemCalls {

    private static final int MEM_COMMIT = 0x1000;
    private static final int MEM_RESERVE = 0x2000;
    private static final int MEM_RELEASE = 0x8000;
    private static final int MEM_RESET = 0x8_0000;
    private static final int PAGE_READWRITE = 0x4;
    private static final int ERROR_NOT_ENOUGH_MEMORY = 8;
    private static final int ERROR_COMMITMENT_LIMIT = 1455;

    /** On both x64 and Arm64. */
    private static final int PAGE_SIZE = 4096;

    private final SymbolLookup library = SymbolLookup.libraryLookup("kernel32", Arena.global());
    private final MethodHandle virtualAlloc =
            function("VirtualAlloc", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT));
    private final MethodHandle virtualFree =
            function("VirtualFree", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT));
    private final MethodHandle virtualUnlock =
            function("VirtualUnlock", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG));
    private final MethodHandle sleep = function("Sleep", FunctionDescriptor.ofVoid(JAVA_INT));

    /** The address of the function that returns the calling thread's processor. */
    MemorySegment currentProcessor() {
        return library.findOrThrow("GetCurrentProcessorNumber");
    }

    @Override
    public String name() {
        return "virtualalloc";
    }

    @Override
    public int pageSize() {
        return PAGE_SIZE;
    }

    /** Windows' large pages need a privilege, and cannot be given back. */
    @Override
    public long hugePageSize() {
        return 0;
    }

    @Override
    public long spareAddresses() {
        return 0;
    }

    @Override
    public long map(long bytes, boolean hugePages) {
        return call("VirtualAlloc of " + bytes + " bytes", error ->
                (long) virtualAlloc.invokeExact(error, 0L, bytes, MEM_RESERVE | MEM_COMMIT, PAGE_READWRITE));
    }

    /**
     * A reset says that the contents may be dropped. Unlocking pages that are not locked then takes them out of the working set at
     * once, and reports an error although it has done so.
     */
    @Override
    public void release(long address, long bytes) {
        call("MEM_RESET of " + bytes + " bytes", error -> {
            long reset = (long) virtualAlloc.invokeExact(error, address, bytes, MEM_RESET, PAGE_READWRITE);
            if (reset != 0) {
                int _ = (int) virtualUnlock.invokeExact(error, address, bytes);
            }
            return reset;
        });
    }

    @Override
    public boolean releasesToZeros() {
        return false;
    }

    @Override
    public void unmap(long address, long bytes) {
        call("VirtualFree", error -> (int) virtualFree.invokeExact(error, address, 0L, MEM_RELEASE));
    }

    /** It counts in milliseconds, and with none only yields the processor. */
    @Override
    public void sleep(int micros) {
        call("Sleep", error -> {
            sleep.invokeExact(error, micros / 1000);
            return 1;
        });
    }

    /** Each of these functions returns 0 when it fails. */
    private static long call(String description, Downcall call) {
        return Downcall.run(state -> {
            long result = call.invoke(state);
            if (result != 0) {
                return result;
            }
            int error = state.get(
                    JAVA_INT, Linker.Option.captureStateLayout().byteOffset(PathElement.groupElement("GetLastError")));
            boolean full = error == ERROR_NOT_ENOUGH_MEMORY || error == ERROR_COMMITMENT_LIMIT;
            throw new RefusedException(description + " failed with error " + error
                    + (full
                            ? ": the system's commit limit is reached. Lower max-size, or enlarge the paging file"
                            : ""));
        });
    }

    private MethodHandle function(String name, FunctionDescriptor descriptor) {
        return Linker.nativeLinker()
                .downcallHandle(library.findOrThrow(name), descriptor, Linker.Option.captureCallState("GetLastError"));
    }
}
