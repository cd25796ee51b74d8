package io.slabpool.demo.workload;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** One actor's blocks. They die in random order, which scatters the survivors over the slabs. */
final class Holdings<B> {

    private final ToLongFunction<B> size;
    private final RandomGenerator random;
    private final List<B> blocks = new ArrayList<>();
    private long heldBytes;

    Holdings(ToLongFunction<B> size, RandomGenerator random) {
        this.size = size;
        this.random = random;
    }

    /** Stops early if {@code allocate} returns null. */
    void growTo(long bytes, Supplier<@Nullable B> allocate) {
        while (heldBytes < bytes) {
            B block = allocate.get();
            if (block == null) {
                return;
            }
            blocks.add(block);
            heldBytes += size.applyAsLong(block);
        }
    }

    void shrinkTo(long bytes, Consumer<B> free) {
        while (heldBytes > bytes) {
            Collections.swap(blocks, random.nextInt(blocks.size()), blocks.size() - 1);
            B last = blocks.removeLast();
            heldBytes -= size.applyAsLong(last);
            free.accept(last);
        }
    }

    void sample(int count, Consumer<B> read) {
        for (int i = 0; i < count && !blocks.isEmpty(); i++) {
            read.accept(blocks.get(random.nextInt(blocks.size())));
        }
    }
}
