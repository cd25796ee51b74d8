package io.slabpool.store;

/**
 * Removes one store's expired entries, in passes over its segments. A queue in order of deadline would cost each entry more
 * than its whole index does, while a pass costs some tens of nanoseconds an entry, and skips segments that have nothing due.
 */
final class Expirer {

    /** Passes over a large store are this far apart for each entry, which keeps them to about a hundredth of a core. */
    private static final int ENTRIES_PER_MILLISECOND = 200;

    /** But expired entries may not pile up to more than this share of the store. */
    private static final int PASSES_PER_LIFETIME = 8;

    private final KeyValueStore store;
    private final Directory directory;
    private final Expiry expiry;

    // The housekeeper's pass.
    private long nextHash = KeyHash.END;
    private long lastEnd;

    Expirer(KeyValueStore store, Directory directory, Expiry expiry) {
        this.store = store;
        this.directory = directory;
        this.expiry = expiry;
    }

    boolean hasEntries() {
        return expiry.applies() && store.account.entries() > 0;
    }

    /** For one thread at a time: visits a segment if a pass is under way or due, and returns whether there are more. */
    boolean step() {
        if (nextHash == KeyHash.END) {
            if (!hasEntries() || expiry.now() - lastEnd < gap()) {
                return false;
            }
            nextHash = 0;
        }
        nextHash = visit((int) nextHash, expiry.now());
        if (nextHash == KeyHash.END) {
            lastEnd = expiry.now();
        }
        return nextHash < KeyHash.END;
    }

    /** Makes a whole pass. Thread-safe. */
    void run() {
        for (long hash = 0; expiry.applies() && hash < KeyHash.END; ) {
            hash = visit((int) hash, expiry.now());
        }
    }

    private long gap() {
        return Math.min(store.account.entries() / ENTRIES_PER_MILLISECOND, expiry.lifetime() / PASSES_PER_LIFETIME);
    }

    /** Returns the hash to go on from. */
    private long visit(int hash, long now) {
        Segment segment = directory.segmentOf(hash);
        if (segment.earliestDeadline > now) {
            return segment.end();
        }
        long[] blocks;
        int expired;
        segment = directory.lock(hash);
        try {
            blocks = new long[segment.count];
            expired = segment.removeExpired(now, blocks);
        } finally {
            segment.unlock();
        }
        store.account.countExpirations(expired, store.disposeAll(blocks, expired));
        store.resizer.shrink(hash);
        return segment.end();
    }
}
