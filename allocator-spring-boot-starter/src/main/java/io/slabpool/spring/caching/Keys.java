package io.slabpool.spring.caching;

import static java.util.Objects.requireNonNull;

import io.slabpool.Store;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The keys of one cache. Everyday keys are their own bytes. Any other stays here, on the heap, and the store knows it by its
 * hash code and a serial number among the keys that share that. So it is found again however it has been changed, and a key
 * that returns after an eviction is recognized.
 *
 * <p>Such a key is counted by every call that uses it and by its entry, and goes with the last of them.
 */
final class Keys implements Store.KeyTracker {

    /** No entry has it. */
    private static final Key UNKNOWN = new Key(new byte[] {KeyCodec.ON_HEAP});

    /** A {@code HeapKey} with its bytes and count, and its list, node, boxed hash and place in the map. */
    private static final int OWN_BYTES = 160;

    private static final int MOST_TRIES = 16;
    private static final int HASH_AT = 1;
    private static final int SERIAL_AT = HASH_AT + Integer.BYTES;

    private final class HeapKey extends Key {
        final Object object;
        final int size;

        /** Never rises again from 0. */
        final AtomicInteger users = new AtomicInteger(1);

        HeapKey(Object object, int size, int hash, int serial) {
            super(ByteBuffer.allocate(SERIAL_AT + Integer.BYTES)
                    .put(KeyCodec.ON_HEAP)
                    .putInt(hash)
                    .putInt(serial)
                    .array());
            this.object = object;
            this.size = size;
        }

        boolean tryShare() {
            return users.getAndUpdate(count -> count == 0 ? 0 : count + 1) > 0;
        }

        @Override
        Key share() {
            users.incrementAndGet();
            return this;
        }

        @Override
        public void close() {
            if (users.decrementAndGet() == 0) {
                count(-size);
                byHash.computeIfPresent(
                        numberAt(HASH_AT, bytes), (_, keys) -> keys.size() == 1 ? null : without(this, keys));
            }
        }
    }

    /** The lists are immutable, so that the application's {@code equals} runs under no lock. */
    private final Map<Integer, List<HeapKey>> byHash = new ConcurrentHashMap<>();

    private final HeapAllowance allowance;
    private final AtomicLong heapBytes = new AtomicLong();

    /** Goes round the keys for {@link #evictAnyOnHeap}. It holds the next of them, so it is dropped with the last. */
    private volatile Iterator<Integer> hand = Collections.emptyIterator();

    Keys(HeapAllowance allowance) {
        this.allowance = allowance;
    }

    long heapBytes() {
        return heapBytes.get();
    }

    /**
     * Removes an entry whose key is on the heap. Returns false if the few that it tries are only being written or
     * loaded.
     */
    boolean evictAnyOnHeap(Store store) {
        for (int tries = 0; tries < MOST_TRIES; tries++) {
            for (HeapKey key : nextInTurn()) {
                long before = heapBytes();
                if (store.remove(key.bytes) || heapBytes() < before) { // it may have expired
                    return true;
                }
            }
        }
        return false;
    }

    /** For reading or removing. */
    Key find(Object key) {
        byte[] bytes = KeyCodec.encode(requireNonNull(key, "key"));
        if (bytes != null) {
            return new Key(bytes);
        }
        Key known = share(key, byHash.getOrDefault(key.hashCode(), List.of()));
        return known != null ? known : UNKNOWN;
    }

    /** For writing. */
    Key open(Object key) {
        byte[] bytes = KeyCodec.encode(requireNonNull(key, "key"));
        return bytes != null ? new Key(bytes) : openOnHeap(key);
    }

    /** Returns the application's key for the store's, or null if it has gone. */
    @Nullable
    Object objectOf(byte[] bytes) {
        if (bytes[0] != KeyCodec.ON_HEAP) {
            return KeyCodec.decode(bytes);
        }
        HeapKey key = heapKeyOf(bytes);
        return key == null ? null : key.object;
    }

    @Override
    public int retain(byte[] bytes) {
        if (bytes[0] != KeyCodec.ON_HEAP) {
            return 0;
        }
        HeapKey key = requireNonNull(heapKeyOf(bytes)); // the writer has it open
        key.share();
        return key.size;
    }

    @Override
    public void release(byte[] bytes) {
        requireNonNull(heapKeyOf(bytes)).close();
    }

    private synchronized List<HeapKey> nextInTurn() {
        Iterator<Integer> hashes = hand;
        if (!hashes.hasNext()) {
            hashes = byHash.keySet().iterator();
            hand = hashes;
        }
        return hashes.hasNext() ? byHash.getOrDefault(hashes.next(), List.of()) : List.of();
    }

    private void count(long bytes) {
        allowance.count(bytes);
        if (heapBytes.addAndGet(bytes) == 0) {
            hand = Collections.emptyIterator();
        }
    }

    private Key openOnHeap(Object key) {
        int hash = key.hashCode();
        while (true) {
            List<HeapKey> keys = byHash.getOrDefault(hash, List.of());
            Key known = share(key, keys);
            if (known != null) {
                return known;
            }
            HeapKey fresh = new HeapKey(
                    key, Math.clamp(OWN_BYTES + HeapSize.of(key), 0, Integer.MAX_VALUE), hash, unusedSerial(keys));
            List<HeapKey> more = keys.isEmpty()
                    ? List.of(fresh)
                    : Stream.concat(keys.stream(), Stream.of(fresh)).toList();
            if (swap(hash, keys, more)) {
                count(fresh.size);
                allowance.enforce();
                return fresh;
            }
        }
    }

    /** Compares by identity, since a list with the same serial numbers may have other keys. */
    @SuppressWarnings("ReferenceEquality")
    private boolean swap(int hash, List<HeapKey> expected, List<HeapKey> next) {
        return byHash.compute(hash, (_, now) -> (now == null ? expected.isEmpty() : now == expected) ? next : now)
                == next;
    }

    private static @Nullable Key share(Object key, List<HeapKey> keys) {
        for (HeapKey candidate : keys) {
            if (key.equals(candidate.object) && candidate.tryShare()) {
                return candidate;
            }
        }
        return null;
    }

    private @Nullable HeapKey heapKeyOf(byte[] bytes) {
        int serial = numberAt(SERIAL_AT, bytes);
        for (HeapKey key : byHash.getOrDefault(numberAt(HASH_AT, bytes), List.of())) {
            if (numberAt(SERIAL_AT, key.bytes) == serial) {
                return key;
            }
        }
        return null;
    }

    private static int unusedSerial(List<HeapKey> keys) {
        BitSet used = new BitSet();
        keys.forEach(key -> used.set(numberAt(SERIAL_AT, key.bytes)));
        return used.nextClearBit(0);
    }

    private static List<HeapKey> without(HeapKey gone, List<HeapKey> keys) {
        return keys.stream().filter(key -> !key.equals(gone)).toList();
    }

    private static int numberAt(int index, byte[] bytes) {
        return ByteBuffer.wrap(bytes).getInt(index);
    }
}
