package io.slabpool.store;

import static io.slabpool.slab.EntryBlocks.NO_BLOCK;

import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

/**
 * What one store holds, and what it has done. Thread-safe.
 *
 * <pre>bytes = the blocks of its entries and tables, whether or not they are in the index yet, + surcharges</pre>
 */
public final class Account {

    public final LongAdder hits = new LongAdder();
    public final LongAdder misses = new LongAdder();
    public final LongAdder evictions = new LongAdder();
    public final LongAdder expirations = new LongAdder();
    public final LongAdder evictedBytes = new LongAdder();
    public final LongAdder tooLarge = new LongAdder();
    public final LongAdder noRoom = new LongAdder();

    public final long maxBytes;
    public final long maxEntries;

    final int id;

    private final Blocks blocks;
    private final AtomicLong bytesOfAllStores;
    private final AtomicLong bytes = new AtomicLong();
    private final AtomicLong entries = new AtomicLong();

    Account(int id, StoreSettings settings, Blocks blocks, AtomicLong bytesOfAllStores) {
        this.id = id;
        this.maxBytes = settings.maxSize();
        this.maxEntries = settings.maxEntries();
        this.blocks = blocks;
        this.bytesOfAllStores = bytesOfAllStores;
    }

    public long bytes() {
        return bytes.get();
    }

    public long entries() {
        return Math.max(entries.get(), 0);
    }

    void countEntries(int change) {
        entries.addAndGet(change);
    }

    void countExpirations(int count, long bytes) {
        expirations.add(count);
        evictedBytes.add(bytes);
    }

    /** Whether the store's own limits allow that much more. */
    boolean allows(long moreBytes, int moreEntries) {
        return bytes() + moreBytes <= maxBytes && entries() + moreEntries <= maxEntries;
    }

    long rounded(long size) {
        return blocks.slabs().rounded(size);
    }

    /** Zeroes what a longer value has left in a block, if there is any and the pool is set to. */
    void wipe(long offset, long length) {
        blocks.slabs().wipe(offset, Math.max(length, 0));
    }

    /** Returns a new block, or {@code NO_BLOCK}. */
    long take(long size, int surcharge, boolean search) {
        long block = blocks.take(size);
        if (block == NO_BLOCK && search) {
            block = blocks.search(size);
        }
        if (block != NO_BLOCK) {
            charge(blocks.slabs().sizeOf(block) + surcharge);
        }
        return block;
    }

    /** Frees a block, and returns the bytes that it counted for. */
    long give(long block, int surcharge) {
        long charged = blocks.slabs().sizeOf(block) + surcharge;
        charge(-charged);
        blocks.give(block);
        return charged;
    }

    private void charge(long change) {
        bytes.addAndGet(change);
        bytesOfAllStores.addAndGet(change);
    }
}
