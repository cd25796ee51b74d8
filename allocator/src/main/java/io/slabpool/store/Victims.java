package io.slabpool.store;

import io.slabpool.os.PollingLock;
import io.slabpool.support.Bits;
import io.slabpool.support.StackRoom;
import java.util.Arrays;

/**
 * What a larger store would still have: the latest entries to be evicted, up to some multiple of the store's size. As in
 * SHARDS (Waldspurger and others, FAST 2015), it follows only a sample of the hashes, each of which stands for many, so it
 * keeps a few hundred whatever the store's size. Thread-safe; a call that would have to wait is left out of the sample.
 */
final class Victims {

    private static final int ENOUGH = 128;
    private static final int MOST = 4 * ENOUGH;

    // Each victim has three words, and the oldest comes first.
    private static final int HASH = 0;
    private static final int BYTES = 1;
    private static final int DEADLINE = 2;
    private static final int WORDS = 3;

    private final Account account;
    private final int depth;
    private final PollingLock lock = new PollingLock();

    // Written under the lock. A hash is in the sample if it has none of the mask's bits.
    private volatile int mask;
    private volatile int end;
    private long[] words = {};
    private long bytes;

    /** At index {@code n}, the misses that a store of 2^n times the size would have hit, and one of half that would not. */
    private final long[] gains;

    /** Follows a store of 2^{@code doublings} times the size. */
    Victims(Account account, int doublings) {
        this.account = account;
        this.depth = (1 << doublings) - 1;
        this.gains = new long[doublings + 1];
    }

    boolean samples(int hash) {
        return (hash & mask) == 0;
    }

    /** Read in a harmless race. */
    long gain(int doublings) {
        return gains[doublings];
    }

    void add(int hash, long size, long deadline) {
        if (!samples(hash) || !lock.tryLock()) {
            return;
        }
        try {
            resample();
            if (!samples(hash)) {
                return;
            }
            remove(find(hash));
            if (end == words.length) {
                words = Arrays.copyOf(words, Math.max(end + end / (2 * WORDS) * WORDS, 4 * WORDS));
            }
            int at = end;
            words[at + HASH] = hash;
            words[at + BYTES] = size;
            words[at + DEADLINE] = deadline;
            end = at + WORDS;
            bytes += size;
            while (end > MOST * WORDS
                    || (end > WORDS && (bytes - words[BYTES]) * weight() >= depth * account.bytes())) {
                remove(0);
            }
        } finally {
            lock.unlock();
        }
    }

    /** Takes a key out. If the store has just missed it, that counts as a hit of any that is large enough. */
    void take(int hash, boolean missed, long now) {
        if (end == 0 || !samples(hash)) {
            return;
        }
        StackRoom.ensure();
        if (!lock.tryLock()) {
            return;
        }
        try {
            int at = find(hash);
            if (missed && at >= 0 && words[at + DEADLINE] > now) {
                long since = 0;
                for (int later = at + WORDS; later < end; later += WORDS) {
                    since += words[later + BYTES];
                }
                long times = 2 + since * weight() / Math.max(account.bytes(), 1);
                gains[Math.min(Bits.ceilLog2(times), gains.length - 1)] += weight();
            }
            remove(at);
        } finally {
            lock.unlock();
        }
    }

    void clear() {
        lock.lock();
        end = 0;
        bytes = 0;
        mask = 0;
        lock.unlock();
    }

    private long weight() {
        return mask + 1L;
    }

    /** Thins the sample as the store grows, and widens it again once the store has shrunk well below that. */
    private void resample() {
        int fitting = (int) Math.min(Long.highestOneBit(Math.max(depth * account.entries() / ENOUGH, 1)), 1 << 30) - 1;
        if (fitting > mask || fitting < mask / 2) {
            mask = fitting;
            for (int at = end - WORDS; at >= 0; at -= WORDS) {
                remove(samples((int) words[at + HASH]) ? -1 : at);
            }
        }
    }

    private int find(int hash) {
        int at = end - WORDS;
        while (at >= 0 && words[at + HASH] != hash) {
            at -= WORDS;
        }
        return at;
    }

    private void remove(int at) {
        if (at >= 0) {
            int shorter = end - WORDS;
            bytes -= words[at + BYTES];
            System.arraycopy(words, at + WORDS, words, at, shorter - at);
            end = shorter;
        }
    }
}
