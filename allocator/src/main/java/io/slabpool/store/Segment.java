package io.slabpool.store;

import io.slabpool.os.Memory;
import io.slabpool.support.StackRoom;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Table} and the entries that it leads to. Its lock and version guard both: an entry is written only under the
 * lock, and its block is freed only after a change of the version. So a reader that has strayed into a block which has
 * been freed, reused or released finds that out before it trusts a byte, and never writes there.
 *
 * <p>Methods need the lock unless they say otherwise.
 */
final class Segment extends Table {

    /** From {@link #read}: something changed meanwhile. It is known by its identity. */
    static final byte[] UNSURE = {};

    final Policy policy = new Policy(this);

    /** No entry expires before this. Anyone may read it, for a hint. */
    long earliestDeadline = Long.MAX_VALUE;

    private final Entries entries;
    private final Expiry expiry;
    private boolean retired;

    Segment(Memory memory, Entries entries, Expiry expiry, int prefix, int depth, int buckets) {
        super(memory, prefix, depth, buckets);
        this.entries = entries;
        this.expiry = expiry;
    }

    /** Returns an empty segment of the same store. Needs no lock. */
    Segment sibling(int prefix, int depth, int buckets) {
        return new Segment(memory, entries, expiry, prefix, depth, buckets);
    }

    /** Without the lock: returns a copy of a key's value, null if it has none, or {@code UNSURE}. */
    byte @Nullable [] read(int hash, byte[] key, long now) {
        long version = version();
        if (!isSteady(version)) {
            return UNSURE;
        }
        for (int position = first(hash); position != ABSENT; position = next(hash, position)) {
            long slot = slot(position);
            if (!isStill(version)) {
                return UNSURE;
            }
            long block = Slot.block(slot);
            long header = entries.header(block);
            long term = entries.term(block);
            if (!isStill(version)) { // from here on the lengths are true, and so within the range
                return UNSURE;
            }
            if (entries.hasKey(block, header, key)) {
                byte[] value = Expiry.deadlineOf(term) > now ? entries.value(block, header) : null;
                return isStill(version) && (value == null || countRead(version, position, slot, term, now))
                        ? value
                        : UNSURE;
            }
        }
        return isStill(version) ? null : UNSURE;
    }

    /** Returns false if the read had to put off the entry's deadline, and could not. A count may be lost. */
    private boolean countRead(long version, int position, long slot, long term, long now) {
        boolean putsOff = expiry.afterRead(term, now) != term;
        if (!putsOff && Slot.reads(slot) == Slot.MOST_READS) {
            return true;
        }
        StackRoom.ensure();
        if (!tryLock()) {
            return !putsOff;
        }
        try {
            if (!isStill(version)) {
                return !putsOff;
            }
            countRead(position, now);
            return true;
        } finally {
            unlock();
        }
    }

    private void countRead(int position, long now) {
        long slot = slot(position);
        if (Slot.reads(slot) < Slot.MOST_READS) {
            mark(position, slot + 1);
        }
        long term = entries.term(Slot.block(slot));
        long later = expiry.afterRead(term, now);
        if (later != term) {
            entries.setTerm(Slot.block(slot), later); // one aligned word, of which a reader may see either value
        }
    }

    /** Returns a copy of the value at a position, or null if that is {@code ABSENT} or has expired. */
    byte @Nullable [] peekAt(int position, long now) {
        return isLive(position, now) ? entries.value(blockAt(position), entries.header(blockAt(position))) : null;
    }

    /** The same, and counts as a read. */
    byte @Nullable [] readAt(int position, long now) {
        byte[] value = peekAt(position, now);
        if (value != null) {
            countRead(position, now);
        }
        return value;
    }

    boolean isLive(int position, long now) {
        return position != ABSENT && !entries.hasExpired(blockAt(position), now);
    }

    long blockAt(int position) {
        return Slot.block(slot(position));
    }

    /** Returns the position of a key, whether or not it has expired, or {@code ABSENT}. */
    int find(int hash, byte[] key) {
        int position = first(hash);
        while (position != ABSENT && !entries.hasKey(blockAt(position), entries.header(blockAt(position)), key)) {
            position = next(hash, position);
        }
        return position;
    }

    /** Moves an entry, and returns false if this segment has none in that block. */
    boolean moveEntry(int hash, long from, long to) {
        for (int position = first(hash); position != ABSENT; position = next(hash, position)) {
            if (blockAt(position) == from) {
                memory.copy(from, to, entries.sizeOf(entries.header(from)));
                repoint(position, to);
                return true;
            }
        }
        return false;
    }

    /** Follows the writing of an entry. */
    void expect(long term) {
        if (Expiry.deadlineOf(term) < earliestDeadline) {
            earliestDeadline = Expiry.deadlineOf(term);
        }
    }

    /** Removes the entries that have expired, and returns how many of their blocks it has put in an array. */
    int removeExpired(long now, long[] blocks) {
        int removed = 0;
        long earliest = Long.MAX_VALUE;
        for (int position = nextTaken(0); position != ABSENT; position = nextTaken(position + 1)) {
            long deadline = Expiry.deadlineOf(entries.term(blockAt(position)));
            if (deadline <= now) {
                blocks[removed++] = remove(position);
            } else {
                earliest = Math.min(earliest, deadline);
            }
        }
        earliestDeadline = earliest;
        return removed;
    }

    void copyKeys(long fromHash, long now, List<byte[]> keys) {
        for (int position = nextTaken(0); position != ABSENT; position = nextTaken(position + 1)) {
            if (hashAt(position) >= fromHash && isLive(position, now)) {
                keys.add(entries.key(blockAt(position), entries.header(blockAt(position))));
            }
        }
    }

    /** On a segment that nobody else knows yet: takes its part of another's entries. Returns false if they do not fit. */
    boolean inherit(Segment old) {
        for (int position = old.nextTaken(0); position != ABSENT; position = old.nextTaken(position + 1)) {
            int hash = old.hashAt(position);
            if (covers(hash)) {
                if (isFull()) {
                    return false;
                }
                insert(hash, old.slot(position));
            }
        }
        if (buckets > 0) {
            policy.inherit(old.policy);
        }
        earliestDeadline = Math.min(earliestDeadline, old.earliestDeadline);
        return true;
    }

    /** Begins a change that never ends, which sends readers back to the index. */
    void retire() {
        beginChange();
        retired = true;
    }

    boolean isRetired() {
        return retired;
    }
}
