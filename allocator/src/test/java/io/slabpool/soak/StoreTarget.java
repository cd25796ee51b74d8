package io.slabpool.soak;

import io.slabpool.Invariants;
import io.slabpool.Store;
import io.slabpool.VariablePool;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Stores that compete for one small pool. A value follows from its store, its key and its length, and is checked when
 * read.
 */
final class StoreTarget {

    private static final int KEYS = 20_000;

    final VariablePool pool;

    private final List<Store> stores;

    StoreTarget(VariablePool pool) {
        this.pool = pool;
        this.stores = List.of(
                pool.store().build(),
                pool.store().maxEntries(1000).timeToIdle(Duration.ofMillis(200)).build(),
                pool.store().timeToLive(Duration.ofMillis(500)).build());
    }

    /** Makes some calls on one store, with values of about one size. Returns how many. */
    int use(SplittableRandom random) {
        int index = random.nextInt(stores.size());
        Store store = stores.get(index);
        int largest = 16 << random.nextInt(random.nextInt(50) == 0 ? 15 : 7);
        int removals = random.nextInt(8);
        int calls = Math.min(2048, (1 << 22) / largest);
        for (int call = 0; call < calls; call++) {
            int number = random.nextInt(KEYS >> random.nextInt(8));
            byte[] key = ByteBuffer.allocate(Integer.BYTES + number % 20)
                    .putInt(number)
                    .array();
            int stamp = index * KEYS + number;
            int action = random.nextInt(16);
            if (action < removals) {
                store.remove(key);
            } else if (action < 10) {
                store.put(key, valueOf(stamp, random.nextInt(largest)));
            } else {
                verify(stamp, action == 10 ? store.putIfAbsent(key, valueOf(stamp, largest)) : store.get(key));
            }
        }
        if (random.nextInt(200) == 0) {
            store.clear();
        }
        return calls;
    }

    /** At rest. */
    void check() {
        Invariants.check(pool);
        for (int index = 0; index < stores.size(); index++) {
            for (byte[] key : stores.get(index).keys()) {
                verify(
                        index * KEYS + ByteBuffer.wrap(key).getInt(),
                        stores.get(index).peek(key));
            }
        }
        if (pool.stats().exhaustions() > 0) {
            throw new AssertionError("A store's write has counted as an exhaustion");
        }
    }

    void emptyAndCheck() {
        stores.forEach(Store::clear);
        check();
        if (pool.stats().liveBlocks() > 0) {
            throw new AssertionError("Empty stores have left " + pool.stats());
        }
    }

    private static byte[] valueOf(int stamp, int size) {
        byte[] value = new byte[size];
        Arrays.fill(value, (byte) (stamp + size));
        System.arraycopy(
                ByteBuffer.allocate(Integer.BYTES).putInt(stamp).array(), 0, value, 0, Math.min(size, Integer.BYTES));
        return value;
    }

    private static void verify(int stamp, byte[] value) {
        if (value != null && !Arrays.equals(value, valueOf(stamp, value.length))) {
            throw new AssertionError("A value of " + value.length + " bytes is not that of key " + stamp);
        }
    }
}
