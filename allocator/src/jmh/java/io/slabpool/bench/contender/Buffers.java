package io.slabpool.bench.contender;

/** An allocator that hands out an object for each block. */
abstract class Buffers<B> implements Allocator {

    abstract B allocateAndWrite(int size, long value);

    abstract void write(B buffer, int at, long value);

    abstract void free(B buffer);

    @Override
    @SuppressWarnings("unchecked")
    public final Blocks blocks(int count) {
        Object[] table = new Object[count + Blocks.PADDING];
        return new Blocks() {
            @Override
            public void allocate(int index, int size) {
                table[index] = allocateAndWrite(size, index);
            }

            @Override
            public void write(int index, int at) {
                Buffers.this.write((B) table[index], at, index);
            }

            @Override
            public void free(int index) {
                Buffers.this.free((B) table[index]);
            }
        };
    }
}
