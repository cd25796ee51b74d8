package io.slabpool.store;

import static io.slabpool.slab.EntryBlocks.NO_BLOCK;

import java.util.concurrent.ThreadLocalRandom;

/**
 * Makes room for one store's writes, an entry at a time: within its own limits, within the stores' budget, and in the pool.
 * Thread-safe; the caller must hold no lock.
 */
final class Evictor {

    /** A value is bulky if it would displace more than this many entries, and more than this share of its store. */
    private static final int BULKY = 10;

    private static final int MOST_SEARCHES = 4;

    /** Entries differ in size, so thinning stops short, and leaves the rest to be evicted one by one. */
    private static final double THINNED = 0.98;

    private final KeyValueStore store;
    private final Account account;
    private final Directory directory;
    private final Shares shares;
    private final Blocks blocks;

    Evictor(KeyValueStore store, Directory directory, Shares shares, Blocks blocks) {
        this.blocks = blocks;
        this.store = store;
        this.account = store.account;
        this.directory = directory;
        this.shares = shares;
    }

    /** Decides, before anything is evicted for it, whether an entry of that many bytes may come in. */
    boolean admits(int hash, long bytes, boolean isNew) {
        shares.noteWrite(bytes);
        if (!shares.canFit(account, bytes)) {
            shares.review(); // the pool's other users may have left
            if (!shares.canFit(account, bytes)) {
                return false;
            }
        }
        return account.maxEntries > 0 && !(isNew && isBulky(bytes) && isFirstSeen(hash));
    }

    /** Evicts until the limits allow that much more. While threads wait, each free is a search for them, so it does less. */
    void makeRoom(int hash, long moreBytes, int moreEntries) {
        while (!account.allows(moreBytes, moreEntries) && evictNear(hash) > 0) {}
        for (long evicted = 0;
                shares.shortfall(moreBytes) > 0
                        && evicted < moreBytes + (blocks.areWaitedFor() ? 0 : shares.step()); ) {
            long bytes = evictFromLargest(hash, moreBytes);
            if (bytes == 0) {
                return;
            }
            evicted += bytes;
        }
    }

    /**
     * For when the budget has room and the pool has none: what is vacant lies in pages of other sizes, or others have just
     * taken it. Returns a block, or {@code NO_BLOCK}. A search is slow, so more is evicted after each.
     */
    long evictForBlock(int hash, long size, int surcharge) {
        shares.review();
        for (int search = 0; search < MOST_SEARCHES && shares.canFit(account, size); search++) {
            long goal = size + (shares.step() << (2 * search));
            for (long evicted = 0; evicted < goal; ) {
                long bytes = evictFromLargest(hash, size);
                evicted = bytes > 0 ? evicted + bytes : goal;
                long block = account.take(size, surcharge, evicted >= goal);
                if (block != NO_BLOCK || blocks.areWaitedFor()) {
                    return block;
                }
            }
        }
        return NO_BLOCK;
    }

    /** For a budget that has shrunk. Writers evict for themselves meanwhile, so it does no more than is due at the start. */
    long evictShortfall() {
        long due = shares.shortfall(0);
        long evicted = 0;
        for (long bytes = 1; bytes > 0 && evicted < due && shares.shortfall(0) > 0; evicted += bytes) {
            bytes = evictFromLargest(randomHash(), 0);
        }
        return evicted;
    }

    /**
     * Evicts most of what the store holds above a size, several times as fast as an entry at a time: each segment is locked
     * once, loses the same share, and is rebuilt once. Returns the bytes.
     */
    long thinTo(long bytes) {
        double share = THINNED * (account.bytes() - bytes) / Math.max(account.bytes(), 1);
        long evicted = 0;
        for (long hash = 0; share > 0 && hash < KeyHash.END && account.bytes() > bytes; ) {
            Segment segment = directory.segmentOf((int) hash);
            evicted += evictSeveral((int) hash, new long[(int) (share * segment.count)]);
            hash = segment.end();
        }
        for (long hash = 0;
                evicted > 0 && hash < KeyHash.END;
                hash = directory.segmentOf((int) hash).end()) {
            store.resizer.shrink((int) hash);
        }
        return evicted;
    }

    private long evictSeveral(int hash, long[] victims) {
        int count = 0;
        Segment segment = directory.lock(hash);
        try {
            while (count < victims.length && segment.count > 0) {
                victims[count++] = segment.remove(segment.policy.nextVictim());
            }
        } finally {
            segment.unlock();
        }
        long bytes = store.disposeAll(victims, count);
        account.evictions.add(count);
        account.evictedBytes.add(bytes);
        return bytes;
    }

    /** For a table that is full and cannot grow. Returns whether it is worth another try. */
    boolean evictForTable(int hash) {
        return evictAt(hash) > 0 || (!blocks.areWaitedFor() && evictFromLargest(hash, 0) > 0);
    }

    /** Returns the bytes that it freed, or 0 if the segment of the hash has no entry. */
    private long evictAt(int hash) {
        long block;
        int victim;
        Segment segment = directory.lock(hash);
        try {
            if (segment.count == 0) {
                return 0;
            }
            int position = segment.policy.nextVictim();
            victim = segment.hashAt(position);
            block = segment.remove(position);
        } finally {
            segment.unlock();
        }
        boolean sampled = store.forecast.samples(victim);
        long term = sampled ? store.entries.term(block) : 0;
        long bytes = store.dispose(block);
        account.evictions.increment();
        account.evictedBytes.add(bytes);
        if (sampled) {
            store.forecast.evicted(victim, bytes, Expiry.deadlineOf(term));
        }
        store.resizer.shrink(hash);
        return bytes;
    }

    private long evictFromLargest(int hash, long moreBytes) {
        KeyValueStore donor = shares.donorFor(store, moreBytes);
        return donor == null ? 0 : donor.evictor.evictNear(hash);
    }

    /** Evicts from the fuller of the hash's segment and a random one, which keeps them all level. */
    private long evictNear(int hash) {
        Segment near = directory.segmentOf(hash);
        Segment other = directory.segmentOf(randomHash());
        Segment fuller = (long) other.count << other.depth > (long) near.count << near.depth ? other : near;
        long bytes = evictAt(fuller.prefix);
        for (long next = 0;
                bytes == 0 && next < KeyHash.END;
                next = directory.segmentOf((int) next).end()) {
            bytes = evictAt((int) next);
        }
        return bytes;
    }

    private static int randomHash() {
        return ThreadLocalRandom.current().nextInt() >>> 1;
    }

    /** Such a value would push out more than those on probation, on the strength of one request. */
    private boolean isBulky(long bytes) {
        long held = account.bytes();
        long worthKeeping = Math.max(held / BULKY, BULKY * held / Math.max(account.entries(), 1));
        return bytes > worthKeeping && held + bytes - store.limit() > worthKeeping;
    }

    private boolean isFirstSeen(int hash) {
        Segment segment = directory.lock(hash);
        try {
            boolean first = segment.buckets > 0 && !segment.policy.hasGhost(hash);
            if (first) {
                segment.policy.addGhost(hash);
            }
            return first;
        } finally {
            segment.unlock();
        }
    }
}
