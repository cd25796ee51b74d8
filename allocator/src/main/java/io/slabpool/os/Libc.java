package io.slabpool.os;

import static java.lang.foreign.ValueLayout.ADDRESS;
import static java.lang.foreign.ValueLayout.JAVA_INT;
import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemoryLayout.PathElement;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.MethodHandle;
import java.util.Arrays;

/** The calls on 64-bit Linux and macOS. Only {@code syscall} is variadic, which matters on Apple's arm64, and only Linux calls it. */
@SuppressWarnings("restricted")
final class Libc implements SystemCalls {

    private static final int PROT_READ_WRITE = 0x3;
    private static final int MAP_PRIVATE = 0x2;
    private static final int MAP_FIXED = 0x10;
    private static final int MAP_ANONYMOUS_LINUX = 0x20;
    private static final int MAP_ANONYMOUS_MACOS = 0x1000;
    private static final int MAP_NORESERVE_LINUX = 0x4000;
    private static final int MAP_NORESERVE_LINUX_POWER = 0x40;
    private static final int MADV_DONTNEED = 4;
    private static final int MADV_HUGEPAGE = 14;
    private static final int MADV_NOHUGEPAGE = 15;
    private static final long MEMBARRIER_PRIVATE_EXPEDITED = 1 << 3;
    private static final long MEMBARRIER_REGISTER_PRIVATE_EXPEDITED = 1 << 4;

    /** Under {@code ulimit -v}, the share of the limit that one pool may take for addresses it does not need. */
    private static final int SPARE_SHARE = 32;

    private static final long FAILED = -1;
    private static final long UNKNOWN = -1;

    /** The C library has no wrapper for this system call, whose number depends on the processor. */
    private static final long SYS_MEMBARRIER = switch (System.getProperty("os.arch", "")) {
        case "amd64" -> 324;
        case "aarch64", "riscv64" -> 283;
        default -> UNKNOWN;
    };

    private final boolean linux;
    private final int mapFlags;
    private final long spareAddresses = Kernel.forbidsOvercommit() ? 0 : Kernel.addressLimit() / SPARE_SHARE;
    private final MethodHandle mmap = function(
            "mmap", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_INT, JAVA_INT, JAVA_INT, JAVA_LONG));
    private final MethodHandle munmap = function("munmap", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG));
    private final MethodHandle madvise =
            function("madvise", FunctionDescriptor.of(JAVA_INT, JAVA_LONG, JAVA_LONG, JAVA_INT));
    private final MethodHandle getpagesize = function("getpagesize", FunctionDescriptor.of(JAVA_INT));
    private final MethodHandle strerror = function("strerror", FunctionDescriptor.of(ADDRESS, JAVA_INT));
    private final MethodHandle usleep = function("usleep", FunctionDescriptor.of(JAVA_INT, JAVA_INT));
    private final MethodHandle syscall = function(
            "syscall",
            FunctionDescriptor.of(JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG, JAVA_LONG),
            Linker.Option.firstVariadicArg(1));

    private Libc(boolean linux, int mapFlags) {
        this.linux = linux;
        this.mapFlags = MAP_PRIVATE | mapFlags;
    }

    static Libc ofLinux() {
        boolean power = System.getProperty("os.arch", "").startsWith("ppc");
        return new Libc(true, MAP_ANONYMOUS_LINUX | (power ? MAP_NORESERVE_LINUX_POWER : MAP_NORESERVE_LINUX));
    }

    static Libc ofMacOs() {
        return new Libc(false, MAP_ANONYMOUS_MACOS);
    }

    /** Makes the calls that it would on macOS, with this system's flags, so that they can be tested on Linux. */
    Libc asOnMacOs() {
        return new Libc(false, mapFlags);
    }

    @Override
    public String name() {
        return "mmap";
    }

    @Override
    public long hugePageSize() {
        return linux ? Kernel.hugePageSize() : 0;
    }

    @Override
    public long spareAddresses() {
        return spareAddresses;
    }

    @Override
    public boolean releasesToZeros() {
        return true;
    }

    @Override
    public int pageSize() {
        return (int) call("getpagesize", errno -> (int) getpagesize.invokeExact(errno));
    }

    @Override
    public long map(long bytes, boolean hugePages) {
        long address = mmap(0, bytes, mapFlags);
        if (linux) {
            try {
                // Unless whole huge pages are released, one touch or one pass of khugepaged would undo a release.
                advise(address, bytes, hugePages ? MADV_HUGEPAGE : MADV_NOHUGEPAGE);
            } catch (RefusedException _) {
                // A kernel built without huge pages refuses the advice, and does not need it.
            }
        }
        return address;
    }

    @Override
    public void release(long address, long bytes) {
        if (linux) {
            advise(address, bytes, MADV_DONTNEED);
        } else {
            // On macOS that advice is only a hint. Mapping fresh pages over the old ones is not.
            mmap(address, bytes, mapFlags | MAP_FIXED);
        }
    }

    @Override
    public void unmap(long address, long bytes) {
        call("munmap of " + bytes + " bytes", errno -> (int) munmap.invokeExact(errno, address, bytes));
    }

    @Override
    public void sleep(int micros) {
        try {
            call("usleep", errno -> (int) usleep.invokeExact(errno, micros));
        } catch (RefusedException _) {
            // A signal has ended the sleep early.
        }
    }

    /** Returns whether {@link #membarrier} can be called from now on. */
    boolean registerMembarrier() {
        if (!linux || SYS_MEMBARRIER == UNKNOWN) {
            return false;
        }
        try {
            membarrier(MEMBARRIER_REGISTER_PRIVATE_EXPEDITED);
            membarrier();
            return true;
        } catch (RefusedException _) {
            return false; // a kernel before 4.14, or a sandbox
        }
    }

    void membarrier() {
        membarrier(MEMBARRIER_PRIVATE_EXPEDITED);
    }

    private void membarrier(long command) {
        call("membarrier", errno -> (long) syscall.invokeExact(errno, SYS_MEMBARRIER, command, 0L, 0L));
    }

    private long mmap(long address, long bytes, int flags) {
        return call("mmap of " + bytes + " bytes", errno ->
                (long) mmap.invokeExact(errno, address, bytes, PROT_READ_WRITE, flags, -1, 0L));
    }

    private void advise(long address, long bytes, int advice) {
        call("madvise of " + bytes + " bytes", errno -> (int) madvise.invokeExact(errno, address, bytes, advice));
    }

    private long call(String description, Downcall call) {
        return Downcall.run(state -> {
            long result = call.invoke(state);
            if (result != FAILED) {
                return result;
            }
            int errno = state.get(
                    JAVA_INT, Linker.Option.captureStateLayout().byteOffset(PathElement.groupElement("errno")));
            MemorySegment text = (MemorySegment) strerror.invokeExact(state, errno);
            throw new RefusedException(description + " failed: "
                    + text.reinterpret(Integer.MAX_VALUE).getString(0) + " (errno " + errno + ")");
        });
    }

    private static MethodHandle function(String name, FunctionDescriptor descriptor, Linker.Option... more) {
        Linker linker = Linker.nativeLinker();
        MemorySegment symbol = linker.defaultLookup()
                .find(name)
                .orElseThrow(() -> new UnsupportedOperationException("the C library has no " + name));
        Linker.Option[] options = Arrays.copyOf(more, more.length + 1);
        options[more.length] = Linker.Option.captureCallState("errno");
        return linker.downcallHandle(symbol, descriptor, options);
    }
}
