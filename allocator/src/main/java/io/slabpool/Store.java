package io.slabpool;

import static java.util.Objects.requireNonNull;

import io.slabpool.store.KeyValueStore;
import io.slabpool.store.StoreSettings;
import io.slabpool.store.Stores;
import io.slabpool.store.Surcharges;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A cache from byte keys to byte values that lives in a pool: its keys, its values and its index. It keeps nothing on the
 * heap for an entry, and the pool moves its entries together and gives back their memory as they go.
 *
 * {@snippet :
 * try (Store pages = pool.store().timeToLive(Duration.ofMinutes(10)).build()) {
 *     pages.put(key, value);
 *     byte[] copy = pages.get(key);
 * }
 * }
 *
 * <p>The stores of a pool together fill up to 89% of it, less what its other users hold. After that the largest evict the
 * entries that are least likely to be read again. So a write never fails for lack of room, and any entry may be gone at any
 * time.
 *
 * <p>Keys and values are copied on their way in and out, and may be empty. A key has at most {@link #MAX_KEY_LENGTH} bytes;
 * writing a longer one throws {@link IllegalArgumentException}.
 *
 * <p>Every method is safe to call from any thread, and each call for one key is atomic. A reader waits for no lock unless
 * writers keep disturbing it.
 */
public final class Store implements AutoCloseable {

    /** The most bytes in a key: 65,535. */
    public static final int MAX_KEY_LENGTH = KeyValueStore.LONGEST_KEY;

    private final KeyValueStore store;

    private Store(KeyValueStore store) {
        this.store = store;
    }

    /** Returns a copy of a key's value, or null if it has none. */
    public byte @Nullable [] get(byte[] key) {
        return store.get(requireNonNull(key, "key"));
    }

    /** Like {@link #get}, but is no use of the entry: it counts for neither the statistics, eviction nor time-to-idle. */
    public byte @Nullable [] peek(byte[] key) {
        return store.peek(requireNonNull(key, "key"));
    }

    /**
     * Gives a key a value, and returns whether that was stored. If not, the key has no value afterwards.
     *
     * <p>A value is not stored if it is larger than a quarter of the pool, if its entry is larger than the store's limit,
     * or if evicting makes no room for it. One that would displace over a tenth of the store, and more than ten entries, is
     * stored only when it is offered a second time.
     */
    public boolean put(byte[] key, byte[] value) {
        return store.put(checked(key), requireNonNull(value, "value"));
    }

    /**
     * Returns a copy of a key's value if it has one. Otherwise does what {@link #put} does and returns null, even if the
     * value was not stored.
     */
    public byte @Nullable [] putIfAbsent(byte[] key, byte[] value) {
        return store.putIfAbsent(checked(key), requireNonNull(value, "value"));
    }

    /** Removes a key's value, and returns whether it had one. */
    public boolean remove(byte[] key) {
        return store.remove(requireNonNull(key, "key"));
    }

    /** Removes every entry. One that is written meanwhile may stay. */
    public void clear() {
        store.clear();
    }

    /**
     * Returns copies of the keys, in no order. A key that has a value throughout an iteration comes exactly once, and any
     * other at most once.
     */
    public Iterable<byte[]> keys() {
        return store::keys;
    }

    /** Frees the entries that have expired, which the pool would soon do by itself. They cannot be read in any case. */
    public void cleanUp() {
        store.cleanUp();
    }

    /** Returns the store's counts as they are now, without blocking any other thread. */
    public StoreStats stats() {
        return new StoreStats(store);
    }

    /** Frees every entry. The store goes on answering, and stores nothing. Closing the pool closes its stores. */
    @Override
    public void close() {
        store.close();
    }

    private static byte[] checked(byte[] key) {
        if (requireNonNull(key, "key").length > MAX_KEY_LENGTH) {
            throw new IllegalArgumentException(
                    "A key of " + key.length + " bytes is too long for a store: the most is " + MAX_KEY_LENGTH);
        }
        return key;
    }

    /**
     * For keys that stand for objects on the heap: counts those against the store's limits, and says when they can be
     * dropped. It is called under no lock and from any thread, the pool's own included, and must not use the pool.
     */
    public interface KeyTracker {

        /** Comes before each write, and returns the bytes that the entry is to count for besides its own, or 0. */
        int retain(byte[] key);

        /** Follows each {@link #retain} that returned more than 0, once, when that value is gone or was not stored. */
        void release(byte[] key);
    }

    /** Collects the settings of a {@link Store}. Each method throws {@link InvalidSettingException} for a bad value. */
    public static final class Builder {

        private final Stores stores;
        private @Nullable String name;
        private long maxSize = Long.MAX_VALUE;
        private long maxEntries = Long.MAX_VALUE;
        private Duration timeToLive = Duration.ZERO;
        private Duration timeToIdle = Duration.ZERO;
        private LongSupplier clock = System::nanoTime;
        private @Nullable Surcharges surcharges;
        private long seed = ThreadLocalRandom.current().nextLong();

        Builder(Stores stores) {
            this.stores = stores;
        }

        /** Sets what {@link Pool#holders} and {@link Pool#advice} call the store. By default it is numbered. */
        public Builder name(String name) {
            this.name = requireNonNull(name, "name");
            return this;
        }

        /** Sets the most bytes that the store may take, its index included. By default only the pool limits it. */
        public Builder maxSize(long bytes) {
            maxSize = check(bytes > 0, "max-size", bytes, "1 byte or more");
            return this;
        }

        /** Sets the most entries that the store may hold. By default there is no such limit. */
        public Builder maxEntries(long entries) {
            maxEntries = check(entries >= 0, "max-entries", entries, "0 or more");
            return this;
        }

        /** Sets how long after it was written an entry expires, to the millisecond. The default, zero, means never. */
        public Builder timeToLive(Duration time) {
            timeToLive = checkTime("time-to-live", time);
            return this;
        }

        /**
         * Sets how long after it was last read or written an entry expires. It may do so up to 1% early. The default, zero,
         * means never.
         */
        public Builder timeToIdle(Duration time) {
            timeToIdle = checkTime("time-to-idle", time);
            return this;
        }

        /** Sets the clock by which entries expire, for tests. It counts nanoseconds, as {@link System#nanoTime} does. */
        public Builder clock(LongSupplier nanoTime) {
            clock = requireNonNull(nanoTime, "clock");
            return this;
        }

        /** Sets a tracker for the keys. By default there is none. */
        public Builder keyTracker(KeyTracker tracker) {
            surcharges = new Tracked(requireNonNull(tracker, "tracker"));
            return this;
        }

        /**
         * Returns an empty store, which takes none of the pool until it has an entry.
         *
         * @throws IllegalStateException if the pool is closed, or has 65,536 open stores
         */
        public Store build() {
            return new Store(stores.open(
                    new StoreSettings(name, maxSize, maxEntries, timeToLive, timeToIdle, clock, surcharges, seed)));
        }

        Builder seed(long forHash) {
            seed = forHash;
            return this;
        }

        private static Duration checkTime(String setting, Duration time) {
            return check(!requireNonNull(time, setting).isNegative(), setting, time, "zero or longer");
        }

        private static <T> T check(boolean valid, String setting, T value, String validRange) {
            if (!valid) {
                throw new InvalidSettingException(setting, value, validRange);
            }
            return value;
        }
    }

    private record Tracked(KeyTracker tracker) implements Surcharges {

        @Override
        public int retain(byte[] key) {
            return tracker.retain(key);
        }

        @Override
        public void release(byte[] key) {
            tracker.release(key);
        }
    }
}
