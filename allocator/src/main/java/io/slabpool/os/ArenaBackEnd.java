package io.slabpool.os;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/**
 * The portable back end: everything is allocated up front and nothing goes back until the garbage collector finds the
 * last view gone.
 *
 * @param cause why the operating system is not called
 * @param remedy how to get it
 */
public record ArenaBackEnd(String cause, String remedy) implements BackEnd {

    @Override
    public String name() {
        return "arena";
    }

    /** Nothing is released, so the real size does not matter. */
    @Override
    public int pageSize() {
        return 4096;
    }

    @Override
    public MemorySegment reserve(long bytes, long alignment) {
        try {
            return Arena.ofAuto().allocate(bytes, alignment);
        } catch (OutOfMemoryError e) {
            throw new RefusedException("preallocating " + bytes + " bytes failed (" + e.getMessage()
                    + "). Lower max-size, raise -XX:MaxDirectMemorySize, or " + remedy
                    + ". The pool preallocates because " + cause);
        }
    }

    @Override
    public boolean canRelease() {
        return false;
    }

    @Override
    public void release(MemorySegment pages) {
        throw new UnsupportedOperationException("An arena cannot release pages");
    }
}
