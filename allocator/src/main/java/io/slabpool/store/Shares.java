package io.slabpool.store;

import io.slabpool.slab.EntryBlocks;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The policy by which the stores of a pool share it. Together they keep to a <em>budget</em>, and when that is used up the
 * largest evict. So they tend towards one <em>ceiling</em>:
 *
 * <pre>sum of min(bytes of a store, ceiling) = budget = min(89% of the pool - what its other users hold, cap)</pre>
 *
 * The rest of the pool takes up the values on their way in, and the vacant slots that compaction has yet to close. There is a
 * cap only while the container is short of memory.
 *
 * <p>Thread-safe. What it remembers are hints, which threads may overwrite in any order.
 */
final class Shares {

    /** Just short of the 90% at which the stock alert calls a pool nearly full. */
    static final int PERCENT_FILLED = 89;

    private static final int FEW = 32;
    private static final long CEILING_LASTS = TimeUnit.MILLISECONDS.toNanos(100);

    private record Ceiling(long bytes, long time) {}

    final AtomicLong held = new AtomicLong();

    volatile long poolSize;
    volatile long cap = Stores.NO_CAP;

    private final EntryBlocks blocks;
    private final Supplier<KeyValueStore[]> stores;

    private volatile long budget;
    private volatile @Nullable Ceiling ceiling;

    /** A store with this much counted as one of the largest when they were last compared. */
    private volatile long large = Long.MAX_VALUE;

    private volatile int lastDonor;

    Shares(long poolSize, EntryBlocks blocks, Supplier<KeyValueStore[]> stores) {
        this.poolSize = poolSize;
        this.blocks = blocks;
        this.stores = stores;
        review();
    }

    long longestValue() {
        return poolSize / 4;
    }

    /** How much is written between looks at the pool's other users, and the most that one write gives way to them. */
    long step() {
        return Math.max(poolSize / 256, 1);
    }

    /** Returns by how much the stores would exceed the budget with that many more bytes. */
    long shortfall(long moreBytes) {
        return held.get() + moreBytes - budget();
    }

    /** A review that began before the pool shrank or was capped may have left too large a one. */
    private long budget() {
        return Math.min(budget, Math.min(cap, poolSize * PERCENT_FILLED / 100));
    }

    /** Looks at what the pool's other users hold. */
    void review() {
        long now = Math.min(uncappedBudget(), cap);
        if (now != budget) {
            budget = now;
        }
    }

    long uncappedBudget() {
        return Math.max(poolSize * PERCENT_FILLED / 100 - blocks.bytesOfOthers(), 0);
    }

    /** Reviews once in a step on average, by chance, since a count of the bytes would be one more that all threads write. */
    void noteWrite(long bytes) {
        if (ThreadLocalRandom.current().nextLong(step()) < bytes) {
            review();
        }
    }

    /** Whether a store can make room for an entry without taking from any that has less than an equal share. */
    boolean canFit(Account writer, long bytes) {
        KeyValueStore[] all = stores.get();
        long equalShare = budget / Math.max(all.length, 1);
        if (bytes <= equalShare) {
            return true;
        }
        long missing = shortfall(bytes) - writer.bytes();
        for (int index = 0; index < all.length && missing > 0; index++) {
            Account other = all[index].account;
            if (other.id != writer.id && other.bytes() > equalShare) { // which gives up whole entries
                missing -= Math.max(other.bytes() - equalShare, other.bytes() / Math.max(other.entries(), 1));
            }
        }
        return missing <= 0;
    }

    /** Returns the store that should evict so that {@code writer} can add some bytes, or null if none has an entry. */
    @Nullable
    KeyValueStore donorFor(KeyValueStore writer, long bytes) {
        KeyValueStore[] all = stores.get();
        // Comparing them all takes long if there are thousands, so it is done that much more seldom.
        boolean compare = all.length > 1 && ThreadLocalRandom.current().nextInt(8 + all.length) == 0;
        KeyValueStore donor = compare ? null : findLarge(all, writer, bytes);
        if (donor == null) {
            long largest = 0;
            for (KeyValueStore store : all) {
                largest = Math.max(largest, store.account.entries() > 0 ? store.account.bytes() : 0);
            }
            large = largest - largest / 64;
            donor = findLarge(all, writer, bytes);
        }
        return donor;
    }

    private @Nullable KeyValueStore findLarge(KeyValueStore[] all, KeyValueStore writer, long bytes) {
        if (isLarge(writer.account, bytes)) {
            return writer;
        }
        int start = lastDonor;
        for (int offset = 0; offset < all.length; offset++) {
            int index = (start + offset) % all.length;
            if (isLarge(all[index].account, 0)) {
                if (index != start) {
                    lastDonor = index;
                }
                return all[index];
            }
        }
        return null;
    }

    private boolean isLarge(Account account, long moreBytes) {
        return account.entries() > 0 && account.bytes() + moreBytes >= large;
    }

    /** Among many stores one answer serves for a moment, since a scrape asks once for each store. */
    long ceiling() {
        KeyValueStore[] all = stores.get();
        if (all.length <= FEW) {
            return ceilingOf(all);
        }
        Ceiling last = ceiling;
        long now = System.nanoTime();
        if (last == null || now - last.time > CEILING_LASTS) {
            last = new Ceiling(ceilingOf(all), now);
            ceiling = last;
        }
        return last.bytes;
    }

    long ceilingOf(KeyValueStore[] all) {
        long[] sizes = Arrays.stream(all)
                .mapToLong(store -> store.account.bytes())
                .sorted()
                .toArray();
        long left = budget();
        int sharers = Math.max(sizes.length, 1);
        for (int index = 0; sharers > 1 && sizes[index] < left / sharers; index++) {
            left -= sizes[index];
            sharers--;
        }
        return left / sharers;
    }
}
