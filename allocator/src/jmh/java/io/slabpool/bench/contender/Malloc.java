package io.slabpool.bench.contender;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.FunctionDescriptor;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.SymbolLookup;
import java.lang.invoke.MethodHandle;

/** A C allocator behind critical downcalls. Addresses travel as numbers, so no segment is made for a block. */
@SuppressWarnings("restricted")
final class Malloc extends Handles {

    // A downcall is only fast through a constant, so the library is chosen when the JVM starts.
    private static final String LIBRARY = System.getProperty("malloc.library");
    private static final MethodHandle ALLOCATE = link("malloc", FunctionDescriptor.of(JAVA_LONG, JAVA_LONG));
    private static final MethodHandle FREE = link("free", FunctionDescriptor.ofVoid(JAVA_LONG));

    Malloc() {
        super(MemorySegment.NULL.reinterpret(Long.MAX_VALUE));
    }

    private static MethodHandle link(String name, FunctionDescriptor type) {
        Linker linker = Linker.nativeLinker();
        SymbolLookup library =
                LIBRARY == null ? linker.defaultLookup() : SymbolLookup.libraryLookup(LIBRARY, Arena.global());
        MemorySegment function = library.find("mi_" + name).orElseGet(() -> library.findOrThrow(name));
        return linker.downcallHandle(function, type, Linker.Option.critical(false));
    }

    @Override
    public long allocate(int size) {
        try {
            return (long) ALLOCATE.invokeExact((long) size);
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
    }

    @Override
    public void free(long address) {
        try {
            FREE.invokeExact(address);
        } catch (Throwable e) {
            throw new IllegalStateException(e);
        }
    }
}
