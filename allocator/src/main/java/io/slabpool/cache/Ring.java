package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.os.Fences;
import io.slabpool.os.PollingLock;
import io.slabpool.support.Bits;
import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A stack of handles in a ring buffer. Its <em>user</em> pushes and pops at the top with no atomic instruction, while
 * whoever holds the lock takes the oldest entries from the bottom.
 *
 * <pre>
 *    bottom    floor      top     ceiling      Positions have no end;
 *      | claimed | .. newest | room |          an entry's index is its position modulo the length.
 * </pre>
 *
 * The user moves the top and then reads the floor or the ceiling. Another thread moves those two and then reads the top.
 * With a pair of {@link Fences} between, at least one sees what the other did: either the user backs off and takes the
 * lock, or the other thread counts the user's move. That is how slots come back from a sleeping thread without its help.
 *
 * <p>Since a push moves first and looks afterwards, the ring keeps a spare entry above the ceiling.
 */
abstract class Ring extends PollingLock {

    private static final VarHandle TOP = Fields.handle(MethodHandles.lookup(), "top", long.class);
    private static final VarHandle FLOOR = Fields.handle(MethodHandles.lookup(), "floor", long.class);
    private static final VarHandle CEILING = Fields.handle(MethodHandles.lookup(), "ceiling", long.class);

    /** Its length is a power of two. Replaced only by the user, under the lock. */
    long[] entries = new long[1];

    /** Written only by the user. */
    long top;

    // Written only under the lock.
    long bottom;
    long floor;

    /** Raised only after the entries below the bottom have been read, so that a push cannot overwrite them. */
    long ceiling;

    /** Written only by the user. Statistics read it in a harmless race. */
    long pops;

    /** Where the top would be if nothing had been pushed or popped. Written only by the user. */
    private long restingTop;

    /** Whether an entry lies above the ceiling. It may be in the spare, so the user must make room before a push. */
    final boolean isOverfull() {
        return top > (long) CEILING.getAcquire(this);
    }

    /** Returns false if this entry lies above the ceiling. */
    final boolean push(long handle) {
        long position = top;
        long[] ring = entries;
        ring[(int) position & (ring.length - 1)] = handle;
        TOP.setRelease(this, position + 1);
        Fences.light();
        return position < (long) CEILING.getVolatile(this);
    }

    /** Returns the newest entry, or {@code NONE} if there is none or another thread is claiming it. */
    final long pop() {
        long position = top - 1;
        long handle = entryAt(position);
        TOP.setRelease(this, position);
        Fences.light();
        if (position < (long) FLOOR.getVolatile(this)) {
            TOP.setRelease(this, position + 1);
            return NONE;
        }
        pops++;
        return handle;
    }

    // For when no other thread can be at the ring: no fences, and the caller checks first.

    public final boolean hasRoom() {
        return top < ceiling;
    }

    public final void pushAlone(long handle) {
        long position = top;
        long[] ring = entries;
        ring[(int) position & (ring.length - 1)] = handle;
        top = position + 1;
    }

    public final boolean isEmpty() {
        return top == bottom;
    }

    public final long popAlone() {
        pops++;
        return entryAt(--top);
    }

    final long entryAt(long position) {
        long[] ring = entries;
        return ring[(int) position & (ring.length - 1)];
    }

    /** Exact for the user under the lock; for anyone else, a recent value. */
    final int size() {
        return Math.clamp((long) TOP.getVolatile(this) - bottom, 0, entries.length);
    }

    /** Returns pops less pushes. Evictions do not move it, so it is exact whenever the user is at rest. */
    final long lent() {
        return restingTop - top;
    }

    /** By the user, under the lock: makes an empty ring hold the first {@code count} elements of its array. */
    final void load(int count) {
        long start = Bits.alignUp(top, entries.length);
        restingTop += start + count - top;
        bottom = start;
        floor = start;
        top = start + count;
    }

    /** Under the lock: asks the user to leave the oldest {@code count} entries alone, even some it has yet to push. */
    final void claim(int count) {
        FLOOR.setVolatile(this, Math.max(floor, bottom + count));
    }

    final int claimed() {
        return (int) (floor - bottom);
    }

    /**
     * Under the lock: takes up to {@code count} entries off the bottom, where they can still be read, and ends any claim.
     * Returns how many. For the user, or for someone who has claimed them and then passed a heavy fence.
     */
    final int removeOldest(int count) {
        int removed = Math.min(count, size());
        bottom += removed;
        FLOOR.setRelease(this, bottom);
        return removed;
    }

    /** Under the lock: lets the ring hold {@code capacity} entries, as far as its length less the spare allows. */
    final void allow(int capacity) {
        CEILING.setRelease(this, bottom + Math.min(capacity, entries.length - 1));
    }

    /** By the user, under the lock: moves the entries to a ring of another length. */
    final void resize(int length) {
        long[] resized = new long[length];
        for (long position = bottom; position < top; position++) {
            resized[(int) position & (length - 1)] = entryAt(position);
        }
        entries = resized;
    }
}
