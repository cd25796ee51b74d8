package io.slabpool.os;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout.PathElement;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;

/** The C library's memory calls, on 64-bit Linux and macOS. Pointers travel as {@code long}. */
@SuppressWarnings("restricted")
final class Libc {

    private static final int PROT_READ_WRITE = 0x3;
    private static final int MAP_PRIVATE = 0x2;
    private static final int MAP_FIXED = 0x10;
    private static final int MAP_ANONYMOUS_LINUX = 0x20;
    private static final int MAP_ANONYMOUS_MACOS = 0x1000;
    private static final int MAP_NORESERVE_LINUX = 0x4000;
    private static final int MAP_NORESERVE_LINUX_POWER = 0x40;
    private static final int MADV_DONTNEED = 4;
    private static final int MADV_NOHUGEPAGE = 15;
    private static final long FAILED = -1;

    private final boolean linux;
    private final int mapFlags;
    private final MethodHandle mmap = function(
            "mmap", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG));
    private final MethodHandle munmap = function("munmap", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG));
    private final MethodHandle madvise =
            function("madvise", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT));
    private final MethodHandle getpagesize = function("getpagesize", FunctionDescriptor.of(JAVA_INT));
    private final MethodHandle strerror = function("strerror", FunctionDescriptor.of(ADDRESS, JAVA_INT));

    private Libc(boolean linux, int mapFlags) {
        this.linux = linux;
        this.mapFlags = MAP_PRIVATE | mapFlags;
    }

    /**
     * Links the functions.
     *
     * @throws UnsupportedOperationException on any other platform
     * @throws IllegalCallerException if native access is denied
     */
    static Libc link() {
        String os = System.getProperty("os.name", "");
        String arch = System.getProperty("os.arch", "");
        if (ADDRESS.byteSize() == Long.BYTES && os.equals("Linux")) {
            int noReserve = arch.startsWith("ppc") ? MAP_NORESERVE_LINUX_POWER : MAP_NORESERVE_LINUX;
            return new Libc(true, MAP_ANONYMOUS_LINUX | noReserve);
        }
        if (os.startsWith("Mac")) {
            return new Libc(false, MAP_ANONYMOUS_MACOS);
        }
        throw new UnsupportedOperationException("mmap is not supported on " + os + " " + arch);
    }

    int pageSize() {
        return (int) call("getpagesize", errno -> (int) getpagesize.invokeExact(errno));
    }

    long map(long bytes) {
        long address = mmap(0, bytes, mapFlags);
        if (linux) {
            try {
                // With huge pages on, one touch or one pass of khugepaged would bring released pages back.
                advise(address, bytes, MADV_NOHUGEPAGE);
            } catch (RefusedException _) {
                // A kernel built without huge pages refuses the advice, and does not need it.
            }
        }
        return address;
    }

    void release(long address, long bytes) {
        if (linux) {
            advise(address, bytes, MADV_DONTNEED);
        } else {
            // On macOS that advice is only a hint. Mapping fresh pages over the old ones is not.
            mmap(address, bytes, mapFlags | MAP_FIXED);
        }
    }

    void unmap(long address, long bytes) {
        call("munmap of " + bytes + " bytes", errno -> (int) munmap.invokeExact(errno, address, bytes));
    }

    private long mmap(long address, long bytes, int flags) {
        return call("mmap of " + bytes + " bytes", errno ->
                (long) mmap.invokeExact(errno, address, bytes, PROT_READ_WRITE, flags, -1, 0L));
    }

    private void advise(long address, long bytes, int advice) {
        call("madvise of " + bytes + " bytes", errno -> (int) madvise.invokeExact(errno, address, bytes, advice));
    }

    private long call(String description, Call call) {
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment state = arena.allocate(Linker.Option.captureStateLayout());
            long result = call.invoke(state);
            if (result != FAILED) {
                return result;
            }
            int errno = state.get(
                    JAVA_INT, Linker.Option.captureStateLayout().byteOffset(PathElement.groupElement("errno")));
            MemorySegment text = (MemorySegment) strerror.invokeExact(state, errno);
            throw new RefusedException(description + " failed: "
                    + text.reinterpret(Integer.MAX_VALUE).getString(0) + " (errno " + errno + ")");
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new AssertionError("A downcall throws no checked exception", e);
        }
    }

    private static MethodHandle function(String name, FunctionDescriptor descriptor) {
        Linker linker = Linker.nativeLinker();
        MemorySegment symbol = linker.defaultLookup()
                .find(name)
                .orElseThrow(() -> new UnsupportedOperationException("the C library has no " + name));
        return linker.downcallHandle(symbol, descriptor, Linker.Option.captureCallState("errno"));
    }

    private interface Call {
        long invoke(MemorySegment errno) throws Throwable;
    }
}
