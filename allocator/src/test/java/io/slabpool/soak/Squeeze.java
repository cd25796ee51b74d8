package io.slabpool.soak;

import io.slabpool.Container;
import io.slabpool.Store;
import io.slabpool.VariablePool;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A cache that is sized too large, beside a heap that grows, for a JVM under a real memory limit. The cache first takes half
 * of the container, and then the heap takes as much. Both are in use throughout.
 */
public final class Squeeze {

    private static final int VALUE = 4000;
    private static final int CHUNK = 64 << 10;

    /** The heap grows by a fifth of what passes through the cache. */
    private static final int REQUESTS_PER_CHUNK = 80;

    private Squeeze() {}

    public static void main(String[] args) {
        Container container = Container.current();
        if (!container.isLimited()) {
            throw new IllegalStateException("This process has no memory limit");
        }
        long half = container.limitBytes() / 2;
        long keys = half / VALUE;
        SplittableRandom random = new SplittableRandom(1);
        try (VariablePool pool =
                VariablePool.builder("values").maxSize(2 * half).build()) {
            Store store = pool.store().build();
            for (long key = 0; key < keys; key++) {
                use(store, key);
            }
            print("The cache is full", container, store);

            List<byte[]> heap = new ArrayList<>();
            while ((long) heap.size() * CHUNK < half) {
                heap.add(new byte[CHUNK]);
                for (int request = 0; request < REQUESTS_PER_CHUNK; request++) {
                    use(store, random.nextLong(keys));
                    pool.lease(8192).close();
                }
            }
            print("The heap holds " + (half >> 20) + " MiB", container, store);
        }
    }

    private static void use(Store store, long number) {
        byte[] key = ByteBuffer.allocate(Long.BYTES).putLong(number).array();
        byte[] value = store.get(key);
        if (value == null) {
            store.put(
                    key,
                    ByteBuffer.allocate(VALUE)
                            .putLong(VALUE - Long.BYTES, number)
                            .array());
        } else if (ByteBuffer.wrap(value).getLong(VALUE - Long.BYTES) != number) {
            throw new AssertionError("Key " + number + " has another's value");
        }
    }

    private static void print(String stage, Container container, Store store) {
        System.out.println(stage + ": the container uses "
                + (container.usedBytes().orElseThrow() >> 20) + " of " + (container.limitBytes() >> 20)
                + " MiB, and the cache " + (store.stats().usedBytes() >> 20));
    }
}
