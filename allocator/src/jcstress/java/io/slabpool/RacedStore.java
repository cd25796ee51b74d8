package io.slabpool;

import io.slabpool.slab.Compaction.Tolerance;
import java.util.Arrays;

/**
 * Where a race starts: a store whose entry is alone in its slab, with a fuller slab that has room for it, and a table that
 * one more entry will outgrow. The pool wipes whatever is freed or moved, and zeroes what it releases.
 */
final class RacedStore {

    /** With its header and a key of one byte, a quarter of a page. */
    static final int SIZE = ZeroingBackEnd.PAGE / 4 - 9;

    static final byte[] KEY = {5};

    private static final Recycled POOLS =
            new Recycled(builder -> builder.maxSize(32 * ZeroingBackEnd.PAGE).wipeOnFree(true));

    final DefaultVariablePool pool = POOLS.borrow();
    final Store store = pool.store().build();

    RacedStore() {
        for (byte key = 1; key <= KEY[0]; key++) {
            put(new byte[] {key}, 1, SIZE);
        }
        store.remove(new byte[] {1});
        for (byte key = 10; key < 15; key++) {
            put(new byte[] {key}, key, 1);
        }
    }

    void put(byte[] key, int filling, int size) {
        byte[] value = new byte[size];
        Arrays.fill(value, (byte) filling);
        store.put(key, value);
    }

    /** Returns what the entry is filled with, "none" or "torn". */
    String read() {
        byte[] value = store.get(KEY);
        if (value == null) {
            return "none";
        }
        boolean whole = value.length > 0 && Arrays.equals(value, 0, value.length - 1, value, 1, value.length);
        return whole ? value[0] + " x " + value.length : "torn";
    }

    /** Returns whether anything moved. */
    boolean compact() {
        long before = pool.compaction.movedBlocks();
        pool.compaction.runUntil(Tolerance.NONE, () -> false);
        return pool.compaction.movedBlocks() > before;
    }

    /** Returns "whole" if the store has that many entries, and closing it empties the pool. */
    String audit(int entries) {
        long found = store.stats().entries();
        store.close();
        return found == entries ? POOLS.giveBack(pool) : found + " entries";
    }
}
