package io.slabpool.store;

import static io.slabpool.store.Table.ABSENT;
import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import java.util.HashSet;
import java.util.Set;

/** Recounts the stores of a pool from their tables and entries. */
public final class StoreInvariants {

    private final Stores stores;
    private final Set<Long> blocks = new HashSet<>();

    private StoreInvariants(Stores stores) {
        this.stores = stores;
    }

    public static void whileKeptOut(Stores stores, Runnable work) {
        stores.tending.lock();
        try {
            work.run();
        } finally {
            stores.tending.unlock();
        }
    }

    /** Returns the blocks of all entries and tables. */
    public static Set<Long> check(Stores stores) {
        StoreInvariants invariants = new StoreInvariants(stores);
        long bytes = 0;
        for (KeyValueStore store : stores.all) {
            long own = invariants.check(store);
            requireEqual(store.account.bytes(), own, "a store counts its bytes");
            require(store.account.entries() == 0 || store.account.allows(0, 0), "a store is within its limits", own);
            bytes += own;
        }
        requireEqual(stores.shares.held.get(), bytes, "the shares count the bytes of all stores");
        return invariants.blocks;
    }

    /** After an error, which may have lost a block, and kept an entry from being evicted. */
    public static void checkIndexes(Stores stores) {
        StoreInvariants invariants = new StoreInvariants(stores);
        for (KeyValueStore store : stores.all) {
            require(invariants.check(store) <= store.account.bytes(), "a store counts its bytes");
        }
    }

    private long check(KeyValueStore store) {
        long bytes = 0;
        long entries = 0;
        for (long hash = 0; hash < KeyHash.END; ) {
            Segment segment = store.directory.segmentOf((int) hash);
            requireEqual(segment.prefix, hash, "the segments divide the hashes among them");
            require(
                    segment.equals(store.directory.segmentOf((int) (segment.end() - 1))),
                    "a segment is listed throughout");
            require(!segment.isRetired() && SeqLock.isSteady(segment.version()), "a listed segment is in service");
            bytes += check(store, segment);
            entries += segment.count;
            hash = segment.end();
        }
        requireEqual(store.account.entries(), entries, "a store counts its entries");
        return bytes;
    }

    private long check(KeyValueStore store, Segment segment) {
        if (segment.buckets == 0) {
            requireEqual(segment.count, 0, "a segment with no table has no entries");
            return 0;
        }
        requireEqual(store.entries.header(segment.block()), Header.ofTable(store.account.id), "a table has its header");
        requireEqual(segment.block() % 64, 0, "a table's buckets are cache lines");
        long bytes = claim(segment.block(), Table.sizeFor(segment.buckets));
        long count = 0;
        long onProbation = 0;
        for (int position = segment.nextTaken(0); position != ABSENT; position = segment.nextTaken(position + 1)) {
            long block = segment.blockAt(position);
            long header = store.entries.header(block);
            byte[] key = store.entries.key(block, header);
            int hash = store.keyHash.of(key);
            requireEqual(Header.store(header), store.account.id, "an entry names its store");
            require(segment.covers(hash) && segment.hashAt(position) == hash, "an entry is filed by its hash");
            requireEqual(segment.find(hash, key), position, "a key leads to its only entry");
            require(
                    Expiry.deadlineOf(store.entries.term(block)) >= segment.earliestDeadline || !store.expiry.applies(),
                    "no entry expires before its segment expects");
            bytes += claim(block, store.entries.sizeOf(header)) + store.entries.surcharge(block, header);
            onProbation += Slot.isOnProbation(segment.slot(position)) ? 1 : 0;
            count++;
        }
        requireEqual(segment.count, count, "a table counts its entries");
        require(onProbation <= segment.policy.queued, "whoever is on probation is queued");
        return bytes;
    }

    private long claim(long block, long size) {
        require(blocks.add(block), "no block is in use twice", block);
        long blockSize = stores.blocks.slabs().sizeOf(block);
        require(size <= blockSize, "a block holds what is in it", size, blockSize);
        return blockSize;
    }
}
