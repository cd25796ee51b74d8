package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.support.Bits;
import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A stack of handles in a ring buffer. Its <em>user</em> pushes and pops at the top without a lock, while whoever holds
 * the cache's lock takes the oldest entries from the bottom.
 *
 * <pre>
 *    bottom            top        ceiling      Positions have no end;
 *      | oldest .. newest |  room   |          an entry's index is its position modulo the length.
 * </pre>
 *
 * The two ends settle a dispute as Cilk's work-stealing deque does: each side moves its own end with a volatile update
 * and then reads the other's, so at least one of them sees the overlap and backs off. That update is all a pop costs.
 * It is how slots come back from a sleeping thread without its help.
 *
 * <p>A push also moves first and looks afterwards, so that it notices a ceiling that was lowered while it ran. The ring
 * keeps a spare entry above the ceiling for that. A push has no fence, so it and a lowering can still miss each other.
 * That leaves one entry too many, which the next push notices.
 */
abstract class Ring extends Padding {

    private static final VarHandle TOP = Fields.handle(MethodHandles.lookup(), "top", long.class);
    private static final VarHandle BOTTOM = Fields.handle(MethodHandles.lookup(), "bottom", long.class);
    private static final VarHandle CEILING = Fields.handle(MethodHandles.lookup(), "ceiling", long.class);

    /** Its length is a power of two. Replaced only by the user, under the lock. */
    long[] entries = new long[1];

    /** Written only by the user. */
    long top;

    /** Written only under the lock. */
    long bottom;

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
        return position < (long) CEILING.getVolatile(this);
    }

    /** Returns the newest entry, or {@code NONE} if there is none or another thread is claiming it. */
    final long pop() {
        long position = (long) TOP.getAndAdd(this, -1L) - 1;
        if (position < (long) BOTTOM.getVolatile(this)) {
            TOP.setRelease(this, position + 1);
            return NONE;
        }
        return popped(position);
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
        return popped(--top);
    }

    private long popped(long position) {
        pops++;
        return entryAt(position);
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
        top = start + count;
    }

    /** Under the lock: claims up to {@code count} entries, which lie just below the new bottom. Returns how many. */
    final int claimOldest(int count) {
        long from = bottom;
        BOTTOM.setVolatile(this, from + count);
        int claimed = Math.clamp((long) TOP.getVolatile(this) - from, 0, count);
        if (claimed < count) {
            BOTTOM.setVolatile(this, from + claimed);
        }
        return claimed;
    }

    /** Under the lock: lets the ring hold {@code capacity} entries, as far as its length less the spare allows. */
    final void allow(int capacity) {
        CEILING.setVolatile(this, bottom + Math.min(capacity, entries.length - 1));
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
