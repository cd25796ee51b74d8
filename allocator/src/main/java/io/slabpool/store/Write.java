package io.slabpool.store;

import static io.slabpool.slab.EntryBlocks.NO_BLOCK;
import static io.slabpool.store.Table.ABSENT;

import org.jspecify.annotations.Nullable;

/**
 * One write to a store. A value of about the old one's size takes its place at once. Any other is admitted, evicted for,
 * given a block and copied, all under no lock, and only then put in the index.
 */
final class Write {

    /** Readers of the whole segment wait while a value is overwritten. */
    private static final int LARGEST_OVERWRITTEN = 4096;

    /** What the key had, if that kept a conditional write out. */
    byte @Nullable [] existing;

    private final KeyValueStore store;
    private final Account account;
    private final byte[] key;
    private final byte[] value;
    private final boolean onlyIfAbsent;
    private final int surcharge;
    private final int hash;
    private final long header;
    private final long size;
    private final long now;

    /** What the key's entry counts for, or 0 if it has none. */
    private long oldBytes;

    /** The new block, until it is in the index; and then the one that it displaced, until that is freed. */
    private long block = NO_BLOCK;

    private boolean stored;

    Write(KeyValueStore store, byte[] key, byte[] value, boolean onlyIfAbsent, int surcharge) {
        this.store = store;
        this.account = store.account;
        this.key = key;
        this.value = value;
        this.onlyIfAbsent = onlyIfAbsent;
        this.surcharge = surcharge;
        this.hash = store.keyHash.of(key);
        this.header = Header.ofEntry(account.id, key.length, value.length, surcharge > 0);
        this.size = store.entries.sizeOf(header);
        this.now = store.expiry.now();
    }

    /** Whether the store has the value. If not, the surcharge is still the caller's. */
    boolean isStored() {
        return stored;
    }

    void run() {
        if (settleInPlace()) {
            return;
        }
        long bytes = account.rounded(size) + surcharge;
        if (value.length > store.shares.longestValue()
                || bytes + account.rounded(Table.sizeFor(1)) > account.maxBytes) {
            account.tooLarge.increment();
        } else if (!(store.evictor.admits(hash, bytes, oldBytes == 0) && insert(bytes))) {
            account.noRoom.increment();
        }
        if (!stored) {
            dropOldValue();
        }
        store.evictor.makeRoom(hash, 0, 0); // for a table that has grown, and for writes that raced with this one
    }

    /** Returns true if the key's entry has kept the write out, or has taken the value. */
    private boolean settleInPlace() {
        Entries entries = store.entries;
        Segment segment = store.directory.lock(hash);
        try {
            int position = segment.find(hash, key);
            if (position == ABSENT || isKeptOut(segment, position)) {
                return position != ABSENT;
            }
            long old = segment.blockAt(position);
            long oldHeader = entries.header(old);
            oldBytes = account.rounded(entries.sizeOf(oldHeader)) + entries.surcharge(old, oldHeader);
            if (size > LARGEST_OVERWRITTEN
                    || surcharge > 0
                    || Header.hasSurcharge(oldHeader)
                    || oldBytes != account.rounded(size)
                    || !segment.isLive(position, now)) {
                return false;
            }
            segment.beginChange();
            entries.rewrite(old, header, store.expiry.termFrom(now), value);
            segment.endChange();
            account.wipe(old + size, entries.sizeOf(oldHeader) - size);
            segment.expect(store.expiry.termFrom(now));
            stored = true;
            return true;
        } finally {
            segment.unlock();
        }
    }

    private boolean isKeptOut(Segment segment, int position) {
        existing = onlyIfAbsent ? segment.readAt(position, now) : null;
        return existing != null;
    }

    private void dropOldValue() {
        if (!onlyIfAbsent) {
            store.remove(hash, key);
        }
    }

    /** Returns false if there is no room. */
    private boolean insert(long bytes) {
        store.evictor.makeRoom(hash, bytes - oldBytes, oldBytes == 0 ? 1 : 0);
        block = account.take(size, surcharge, true);
        if (block == NO_BLOCK) {
            dropOldValue(); // which may be all that is in the way
            block = store.evictor.evictForBlock(hash, size, surcharge);
            if (block == NO_BLOCK) {
                return false;
            }
        }
        try {
            store.entries.write(block, header, store.expiry.termFrom(now), key, value, surcharge);
            return publish(false) || growAndPublish();
        } finally {
            if (!stored) {
                account.give(block, surcharge);
            } else if (block != NO_BLOCK) {
                store.free(block);
            }
        }
    }

    /** A table that cannot grow gets fuller than it should, and at last gives up an entry for each new one. */
    private boolean growAndPublish() {
        while (true) {
            boolean grown = store.resizer.grow(hash);
            if (publish(true)) {
                return true;
            }
            if (!grown && !store.evictor.evictForTable(hash)) {
                return false;
            }
        }
    }

    /** Returns false if the table must grow first. */
    private boolean publish(boolean evenIfCrowded) {
        Segment segment = store.directory.lock(hash);
        try {
            int position = segment.find(hash, key);
            if (position == ABSENT) {
                if (evenIfCrowded ? segment.isFull() : Resizer.isCrowded(segment)) {
                    return false;
                }
                segment.policy.admit(hash, block);
                account.countEntries(1);
                block = NO_BLOCK;
            } else if (isKeptOut(segment, position)) {
                return true;
            } else {
                long old = segment.blockAt(position);
                if (!segment.isLive(position, now)) {
                    account.countExpirations(1, oldBytes);
                }
                segment.repoint(position, block);
                block = old;
            }
            stored = true;
            segment.expect(store.expiry.termFrom(now));
            return true;
        } finally {
            segment.unlock();
        }
    }
}
