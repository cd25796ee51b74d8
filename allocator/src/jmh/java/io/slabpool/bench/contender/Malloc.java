package io.slabpool.bench.contender;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;
import java.util.Optional;

/** A C allocator behind critical downcalls. Addresses travel as numbers, so no segment is made for a block. */
@SuppressWarnings("restricted")
abstract class Malloc extends Handles {

    static final String MIMALLOC = "libmimalloc.so.2";

    /** A downcall is only fast through a constant, and the fields of a constant record are constants too. */
    record Functions(MethodHandle malloc, MethodHandle free) {

        Functions(SymbolLookup library, String prefix) {
            this(
                    critical(library.findOrThrow(prefix + "malloc"), FunctionDescriptor.of(JAVA_LONG, JAVA_LONG)),
                    critical(library.findOrThrow(prefix + "free"), FunctionDescriptor.ofVoid(JAVA_LONG)));
        }

        private static MethodHandle critical(MemorySegment function, FunctionDescriptor type) {
            return Linker.nativeLinker().downcallHandle(function, type, Linker.Option.critical(false));
        }
    }

    private Malloc() {
        super(MemorySegment.NULL.reinterpret(Long.MAX_VALUE));
    }

    static Optional<SymbolLookup> findMimalloc() {
        try {
            return Optional.of(SymbolLookup.libraryLookup(MIMALLOC, Arena.global()));
        } catch (IllegalArgumentException notInstalled) {
            return Optional.empty();
        }
    }

    abstract Functions functions();

    @Override
    public final long allocate(int size) {
        try {
            return (long) functions().malloc().invokeExact((long) size);
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public final void free(long address) {
        try {
            functions().free().invokeExact(address);
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
    }

    static final class Libc extends Malloc {

        private static final Functions FUNCTIONS =
                new Functions(Linker.nativeLinker().defaultLookup(), "");

        @Override
        Functions functions() {
            return FUNCTIONS;
        }
    }

    static final class Mimalloc extends Malloc {

        private static final Functions FUNCTIONS = new Functions(findMimalloc().orElseThrow(), "mi_");

        @Override
        Functions functions() {
            return FUNCTIONS;
        }
    }
}
