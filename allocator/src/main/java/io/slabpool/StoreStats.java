package io.slabpool;

import io.slabpool.store.Account;
import io.slabpool.store.KeyValueStore;

/** A store's counts at one moment, which are exact if no call was in progress. Immutable. */
public final class StoreStats {

    private final long entries;
    private final long usedBytes;
    private final long limitBytes;
    private final long hits;
    private final long misses;
    private final long hitsAtTwiceTheSize;
    private final long evictions;
    private final long expirations;
    private final long evictedBytes;
    private final long rejectedAsTooLarge;
    private final long rejectedForRoom;

    StoreStats(KeyValueStore store) {
        Account account = store.account;
        entries = account.entries();
        usedBytes = account.bytes();
        limitBytes = store.limit();
        hits = account.hits.sum();
        misses = account.misses.sum();
        hitsAtTwiceTheSize = hits + Math.min(store.forecast.gain(1), misses);
        evictions = account.evictions.sum();
        expirations = account.expirations.sum();
        evictedBytes = account.evictedBytes.sum();
        rejectedAsTooLarge = account.tooLarge.sum();
        rejectedForRoom = account.noRoom.sum();
    }

    /** Returns how many entries there are. That includes expired ones that have yet to be freed. */
    public long entries() {
        return entries;
    }

    /** Returns the bytes that count against the limit: the blocks of entries and index, and what a key tracker adds. */
    public long usedBytes() {
        return usedBytes;
    }

    /** Returns the bytes above which the store evicts at present: its {@code max-size}, or its share of the pool. */
    public long limitBytes() {
        return limitBytes;
    }

    /** Returns how many calls of {@link Store#get} found a value. */
    public long hits() {
        return hits;
    }

    /** Returns how many found none. */
    public long misses() {
        return misses;
    }

    /** Returns an estimate of {@link #hits} for a store that had been allowed twice as much all along. */
    public long hitsAtTwiceTheSize() {
        return hitsAtTwiceTheSize;
    }

    /** Returns how many entries were removed to make room. */
    public long evictions() {
        return evictions;
    }

    /** Returns how many entries were freed after they had expired. */
    public long expirations() {
        return expirations;
    }

    /** Returns the bytes that those two kinds of entry had counted for. */
    public long evictedBytes() {
        return evictedBytes;
    }

    /** Returns how many values were not stored because they can never fit. */
    public long rejectedAsTooLarge() {
        return rejectedAsTooLarge;
    }

    /** Returns how many were not stored because there was no room for them at the time. */
    public long rejectedForRoom() {
        return rejectedForRoom;
    }

    @Override
    public String toString() {
        return "StoreStats[entries=" + entries + ", usedBytes=" + usedBytes + ", limitBytes=" + limitBytes + ", hits="
                + hits + ", misses=" + misses + ", evictions=" + evictions + ", expirations=" + expirations + "]";
    }
}
