package io.slabpool.bench.contender;

import static java.lang.foreign.ValueLayout.JAVA_LONG_UNALIGNED;

import java.lang.foreign.MemorySegment;

/** An allocator that names its blocks by number. All of them reach memory this one way, through a segment in a field. */
public abstract class Handles implements Allocator {

    private final MemorySegment memory;

    Handles(MemorySegment memory) {
        this.memory = memory;
    }

    public abstract long allocate(int size);

    public abstract void free(long handle);

    long offset(long handle) {
        return handle;
    }

    public final long read(long handle, int at) {
        return memory.get(JAVA_LONG_UNALIGNED, offset(handle) + at);
    }

    public final void write(long handle, int at, long value) {
        memory.set(JAVA_LONG_UNALIGNED, offset(handle) + at, value);
    }

    @Override
    public final Blocks blocks(int count) {
        long[] table = new long[count + Blocks.PADDING];
        return new Blocks() {
            @Override
            public void allocate(int index, int size) {
                long handle = Handles.this.allocate(size);
                Handles.this.write(handle, 0, index);
                table[index] = handle;
            }

            @Override
            public void write(int index, int at) {
                Handles.this.write(table[index], at, index);
            }

            @Override
            public void free(int index) {
                Handles.this.free(table[index]);
            }
        };
    }
}
