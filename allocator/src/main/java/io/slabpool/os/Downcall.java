package io.slabpool.os;

import java.lang.foreign.Arena;
import java.lang.foreign.Linker;
import java.lang.foreign.MemorySegment;

/** A call into a native library, given a place for the error number that it may leave. */
interface Downcall {

    long invoke(MemorySegment state) throws Throwable;

    static long run(Downcall call) {
        try (Arena arena = Arena.ofConfined()) {
            return call.invoke(arena.allocate(Linker.Option.captureStateLayout()));
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new AssertionError("A downcall throws no checked exception", e);
        }
    }
}
