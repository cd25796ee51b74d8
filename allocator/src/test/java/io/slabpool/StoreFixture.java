package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;

/** Stores with a fixed hash and a clock of the test's own, and values that show whose they are. */
abstract class StoreFixture extends PoolTest {

    /** Like {@link System#nanoTime}, it may overflow; this one soon does. */
    private final AtomicLong nanos = new AtomicLong(Long.MAX_VALUE - 1_000_000_000);

    private long nextKey = 1L << 40;

    VariablePool poolOf(long maxSize) {
        return open(VariablePool.builder("values").maxSize(maxSize).unattended());
    }

    Store.Builder storeIn(VariablePool pool) {
        return pool.store().seed(random.nextLong()).clock(nanos::get);
    }

    void pass(Duration time) {
        nanos.addAndGet(time.toNanos());
    }

    /** Writes new keys until their values add up to {@code bytes}. */
    void write(Store store, long bytes, int valueSize) {
        for (long written = 0; written < bytes; written += valueSize) {
            store.put(newKey(), new byte[valueSize]);
        }
    }

    byte[] newKey() {
        return key(nextKey++);
    }

    static byte[] key(long number) {
        return ByteBuffer.allocate(Long.BYTES).putLong(number).array();
    }

    /** Every byte follows from the key and the length, so that a mix of two values shows. */
    static byte[] value(long key, int size) {
        byte[] value = new byte[size];
        Arrays.fill(value, (byte) (31 * key + size));
        System.arraycopy(key(Long.reverseBytes(key)), 0, value, 0, Math.min(size, Long.BYTES));
        return value;
    }

    static void assertValueOf(long key, byte[] value) {
        assertThat(Arrays.mismatch(value, value(key, value.length)))
                .as("key %d", key)
                .isEqualTo(-1);
    }
}
