package io.slabpool.bench.contender;

/** An allocator that hands out an object for each block. */
interface Buffers<B> extends Allocator {

    B allocateAndWrite(int size, long value);

    void write(B buffer, int at, long value);

    void free(B buffer);

    @Override
    @SuppressWarnings("unchecked")
    default Blocks blocks(int count) {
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
