package io.slabpool.os;

import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.lang.foreign.ValueLayout.JAVA_INT_UNALIGNED;
import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import java.lang.foreign.MemorySegment;

/** A range of off-heap memory, for the engine's own structures. Accesses are plain, and checked against its bounds. */
public final class Memory {

    private final MemorySegment range;

    public Memory(MemorySegment range) {
        this.range = range;
    }

    public long getLong(long offset) {
        return range.get(JAVA_LONG_UNALIGNED, offset);
    }

    public void setLong(long offset, long value) {
        range.set(JAVA_LONG_UNALIGNED, offset, value);
    }

    public int getInt(long offset) {
        return range.get(JAVA_INT_UNALIGNED, offset);
    }

    public void setInt(long offset, int value) {
        range.set(JAVA_INT_UNALIGNED, offset, value);
    }

    public byte getByte(long offset) {
        return range.get(JAVA_BYTE, offset);
    }

    public byte[] read(long offset, int length) {
        byte[] bytes = new byte[length];
        MemorySegment.copy(range, JAVA_BYTE, offset, bytes, 0, length);
        return bytes;
    }

    public void write(long offset, byte[] bytes) {
        MemorySegment.copy(bytes, 0, range, JAVA_BYTE, offset, bytes.length);
    }

    public void copy(long from, long to, long bytes) {
        MemorySegment.copy(range, from, range, to, bytes);
    }

    public void clear(long offset, long bytes) {
        range.asSlice(offset, bytes).fill((byte) 0);
    }
}
