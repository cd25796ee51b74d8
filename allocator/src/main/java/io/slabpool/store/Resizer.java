package io.slabpool.store;

import static io.slabpool.slab.EntryBlocks.NO_BLOCK;

import java.util.List;

/**
 * Keeps a store's segments the right size. Growing, shrinking, splitting and merging are all the same step: allocate
 * new tables, lock the old ones, copy their slots, and swap them. Readers go on using the old ones until the swap, and
 * if anything fails before it, nothing has changed.
 *
 * <p>A table is rebuilt three fifths full, and again when it has gained or lost a quarter of its entries. So the index takes
 * 15 to 19 bytes an entry as a store grows, and up to 25 as it shrinks. Thread-safe; the caller must hold no segment's lock.
 */
final class Resizer {

    // Entries per ten buckets.
    private static final int SPARSE = 27;
    private static final int USUAL = 36;
    private static final int CROWDED = 45;

    /** From here on tables grow instead of splitting, so that the hash keeps bits to tell their entries apart. */
    private static final int DEEPEST = 18;

    private final Directory directory;
    private final Account account;

    /** A larger table splits. That bounds how long a lock is held, and gives a busy store many locks. */
    private final int mostBuckets;

    Resizer(Directory directory, Account account, long poolSize) {
        this.directory = directory;
        this.account = account;
        this.mostBuckets = Math.clamp(poolSize >>> 14, 32, 512);
    }

    static boolean isCrowded(Segment segment) {
        return 10 * segment.count >= CROWDED * segment.buckets;
    }

    /** Makes room for more entries in the segment of a hash. Returns false if the pool has no room for that. */
    boolean grow(int hash) {
        Segment segment = directory.segmentOf(hash);
        int buckets = bucketsFor(segment.count + 1);
        if (!isCrowded(segment) || buckets > Table.MOST_BUCKETS) {
            return !segment.isFull();
        }
        List<Segment> fresh = buckets > mostBuckets && segment.depth < DEEPEST
                ? List.of(
                        segment.sibling(segment.prefix, segment.depth + 1, buckets / 2),
                        segment.sibling((int) ((segment.prefix + segment.end()) / 2), segment.depth + 1, buckets / 2))
                : List.of(segment.sibling(segment.prefix, segment.depth, buckets));
        return rebuild(List.of(segment), fresh, true) || !segment.equals(directory.segmentOf(hash));
    }

    /**
     * Follows removals from the segment of a hash. It looks again after any rebuild, which another removal may have
     * crossed.
     */
    void shrink(int hash) {
        Segment segment;
        do {
            segment = directory.segmentOf(hash);
            int count = segment.count;
            boolean sparse =
                    10 * count < SPARSE * segment.buckets && (count == 0 || bucketsFor(count + 2) < segment.buckets);
            if (!merge(segment) && sparse) {
                rebuild(
                        List.of(segment),
                        List.of(segment.sibling(segment.prefix, segment.depth, bucketsFor(count))),
                        false);
            }
        } while (!segment.equals(directory.segmentOf(hash)));
    }

    /** Returns the segment of a hash, retired and replaced by an empty one. Its entries and table are the caller's. */
    Segment detach(int hash) {
        Segment segment = directory.lock(hash);
        try {
            directory.replace(List.of(segment), List.of(segment.sibling(segment.prefix, segment.depth, 0)));
            return segment;
        } finally {
            segment.unlock();
        }
    }

    /** The policy judges well only among enough entries, so thin segments must not stay apart. */
    private boolean merge(Segment segment) {
        int few = mostBuckets * USUAL / 10 / 3;
        if (segment.depth == 0 || segment.count > few) {
            return false;
        }
        Segment buddy = directory.segmentOf(segment.prefix ^ (1 << (KeyHash.BITS - segment.depth)));
        int count = segment.count + buddy.count;
        if (buddy.depth != segment.depth || count > few) {
            return false;
        }
        List<Segment> pair = segment.prefix < buddy.prefix ? List.of(segment, buddy) : List.of(buddy, segment);
        boolean merged = rebuild(
                pair, List.of(segment.sibling(pair.getFirst().prefix, segment.depth - 1, bucketsFor(count))), false);
        directory.shrink();
        return merged;
    }

    /** @param urgent whether the pool should search for room */
    private boolean rebuild(List<Segment> old, List<Segment> fresh, boolean urgent) {
        int formatted = 0;
        boolean replaced = false;
        try {
            while (formatted < fresh.size() && allocate(fresh.get(formatted), urgent)) {
                formatted++;
            }
            replaced = formatted == fresh.size() && swap(old, fresh);
            return replaced;
        } finally {
            for (int index = 0;
                    index < (replaced ? old.size() : formatted);
                    index++) { // a full heap must not stop this
                free((replaced ? old : fresh).get(index));
            }
        }
    }

    /** Locks the old segments in the order of their hashes. */
    private boolean swap(List<Segment> old, List<Segment> fresh) {
        int locked = 0;
        try {
            for (Segment source : old) {
                source.lock();
                locked++;
                if (source.isRetired() || !fresh.stream().allMatch(target -> target.inherit(source))) {
                    return false;
                }
            }
            directory.replace(old, fresh);
            return true;
        } finally {
            while (locked > 0) {
                old.get(--locked).unlock();
            }
        }
    }

    private boolean allocate(Segment segment, boolean urgent) {
        if (segment.buckets == 0) {
            return true;
        }
        long block = account.take(Table.sizeFor(segment.buckets), 0, urgent);
        if (block != NO_BLOCK) {
            segment.format(block, account.id);
        }
        return block != NO_BLOCK;
    }

    void free(Segment segment) {
        if (segment.buckets > 0) {
            account.give(segment.block(), 0);
        }
    }

    private static int bucketsFor(int entries) {
        return Math.ceilDiv(10 * entries, USUAL);
    }
}
