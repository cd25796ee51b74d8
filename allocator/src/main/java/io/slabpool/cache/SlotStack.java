package io.slabpool.cache;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.os.Fences;
import io.slabpool.os.PollingLock;
import io.slabpool.slab.SlotStates;
import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A stack of handles. Its <em>user</em> pushes and pops at the top with no atomic instruction, while whoever holds the
 * lock takes the oldest entries from the bottom.
 *
 * <pre>
 * 0       bottom     floor         top    ceiling     length
 * | gone  | claimed  |  .. newest  | room |   spare   |
 * </pre>
 *
 * The user moves the top and then reads the floor or the ceiling. Another thread moves those two and then reads the top.
 * With a pair of {@link Fences} between, at least one sees what the other did: either the user backs off and takes the
 * lock, or the other thread counts the user's move. That is how slots come back from a sleeping thread without its help.
 *
 * <p>Since a push moves first and looks afterwards, there is at least one spare entry. Evictions make the stack creep up
 * its array, and the user slides it back.
 *
 * <p>A stack may keep a slot's offset beside its handle. In a variable pool, looking that up is a chain of dependent loads
 * that would be a sixth of a lease's time, and whoever closes a lease knows it already.
 */
abstract class SlotStack extends PollingLock {

    public static final long NO_OFFSET = -1;

    static final byte ASK_THE_SAMPLER = Long.SIZE - 1;

    private static final int LONGEST_ARRAY = Integer.MAX_VALUE - 8;

    private static final VarHandle TOP = Fields.handle(MethodHandles.lookup(), "top", int.class);
    private static final VarHandle FLOOR = Fields.handle(MethodHandles.lookup(), "floor", int.class);
    private static final VarHandle CEILING = Fields.handle(MethodHandles.lookup(), "ceiling", int.class);

    /** Written only by the user, who needs the lock to do more than push. */
    long[] entries = new long[1];

    /** As long as the entries and written with them, or empty if this stack keeps no offsets. */
    long[] offsets;

    /** Written only by the user. */
    int top;

    // Written only under the lock.
    int bottom;
    int floor;
    int ceiling;

    /** Written only by the user. Statistics read it in a harmless race. */
    long pops;

    /** What the sampler of leases last told this cache. It is here to share the line that a pop has loaded anyway. */
    public byte sampleShift = ASK_THE_SAMPLER;

    /** Where the top would be if nothing had been pushed or popped. Written only by the user. */
    private long restingTop;

    /**
     * The JVM lays out {@code top} and the counts before these, and the seldom written fields after. Another thread reads
     * those when it closes a lease that came from here, and must not take the user's cache line away each time.
     */
    @SuppressWarnings("unused")
    private long r0, r1, r2, r3, r4, r5, r6;

    SlotStack(boolean keepsOffsets) {
        this.offsets = new long[keepsOffsets ? entries.length : 0];
    }

    final boolean keepsOffsets() {
        return offsets.length > 0;
    }

    /** Whether a push has a place to go, if only the spare. The compiler takes this for the array's bounds check. */
    public final boolean canPush() {
        return top >= 0 && top < entries.length;
    }

    /** Returns false if this entry lies above the ceiling. Whoever does not know the offset gives {@code NO_OFFSET}. */
    public final boolean push(long handle, long offset) {
        int position = top;
        if (position < offsets.length) {
            offsets[position] = offset;
        }
        entries[position] = handle;
        TOP.setRelease(this, position + 1);
        Fences.light();
        return position < (int) CEILING.getVolatile(this);
    }

    /** Returns the newest entry, or {@code NONE} if there is none or another thread is claiming it. */
    public final long pop() {
        int position = top - 1;
        return lowerTop(position, 1) ? entries[position] : NONE;
    }

    /** Returns the offset of the slot that the caller has just popped, or {@code NO_OFFSET} if that is not known. */
    public final long poppedOffset() {
        int position = top;
        return position >= 0 && position < offsets.length ? offsets[position] : NO_OFFSET;
    }

    /**
     * Moves the newest entries to an array from {@code start} on, as many as there are and it has room for. Returns
     * where they end.
     */
    public final int popAll(long[] handles, int start) {
        int count = Math.min(top - floor, handles.length - start); // the floor may be old, and is read again
        int position = top - count;
        if (count <= 0 || !lowerTop(position, count)) {
            return start;
        }
        System.arraycopy(entries, position, handles, start, count);
        return start + count;
    }

    /**
     * Retires handles from {@code start} on and pushes their successors, up to the ceiling or the first that is invalid.
     * It keeps no offsets. Returns where it stopped. The caller must then look whether the stack {@link #isAboveCeiling}.
     */
    public final int retireAndPushAll(long[] handles, int start, SlotStates states) {
        long[] stack = entries;
        int position = top;
        int end = start + Math.clamp((long) Math.min(ceiling, stack.length) - position, 0, handles.length - start);
        int next = start;
        for (; next < end; next++) {
            long handle = handles[next];
            if (!states.retire(handle)) {
                break;
            }
            stack[position++] = SlotStates.successor(handle);
        }
        TOP.setRelease(this, position);
        Fences.light();
        return next;
    }

    public final boolean isAboveCeiling() {
        return top > (int) CEILING.getVolatile(this);
    }

    /** Takes the {@code count} entries from a position on, unless another thread is claiming one. */
    private boolean lowerTop(int position, int count) {
        try {
            TOP.setRelease(this, position);
            Fences.light();
            if (position < (int) FLOOR.getVolatile(this)) {
                TOP.setRelease(this, position + count);
                return false;
            }
        } catch (StackOverflowError e) {
            top = position + count;
            throw e;
        }
        pops += count;
        return true;
    }

    // For when no other thread can be at the stack: no fences, and the caller checks first.

    public final boolean hasRoom() {
        return top < ceiling;
    }

    /** Only for a stack that keeps no offsets. */
    public final void pushAlone(long handle) {
        int position = top;
        entries[position] = handle;
        top = position + 1;
    }

    /** Whether there is an entry that nobody has claimed. */
    public final boolean hasEntry() {
        return top > floor;
    }

    public final long popAlone() {
        pops++;
        return entries[--top];
    }

    /** Exact for the user under the lock; for anyone else, a recent value. */
    final int size() {
        return Math.max((int) TOP.getVolatile(this) - bottom, 0);
    }

    /** Returns pops less pushes. Evictions do not move it, so it is exact whenever the user is at rest. */
    final long lent() {
        return restingTop - top;
    }

    /** By the user, under the lock: the stack is now the first {@code count} elements of its array. */
    final void restart(int count) {
        restingTop += count - top;
        bottom = 0;
        floor = 0;
        top = count;
    }

    /** Under the lock: asks the user to leave the oldest {@code count} entries alone, even some it has yet to push. */
    final void claim(int count) {
        FLOOR.setVolatile(this, Math.clamp((long) bottom + count, floor, Integer.MAX_VALUE));
    }

    final int claimed() {
        return floor - bottom;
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

    /** Under the lock: lets the stack hold {@code capacity} entries, as far as its array allows. */
    final void allow(int capacity) {
        CEILING.setRelease(this, bottom + Math.min(capacity, entries.length - 1 - bottom));
    }

    /**
     * By the user, under the lock and with no claim open: makes a place for {@code count} more entries and the spare. An
     * array is kept only while the stack fills at most half of it, so that a slide costs no more than the pushes before.
     */
    final void reserve(int count) {
        if (count < entries.length - top) {
            return;
        }
        int size = size();
        boolean fits = 2L * size + count < entries.length;
        slideInto(fits ? entries.length : (int) Math.min(2L * (size + count), LONGEST_ARRAY));
    }

    /** On the same terms: moves the stack to the start of arrays of that length. A full heap changes nothing. */
    final void slideInto(int length) {
        int size = size();
        long[] nextEntries = length == entries.length ? entries : new long[length];
        if (keepsOffsets()) {
            long[] nextOffsets = length == offsets.length ? offsets : new long[length];
            System.arraycopy(offsets, bottom, nextOffsets, 0, size);
            offsets = nextOffsets;
        }
        System.arraycopy(entries, bottom, nextEntries, 0, size);
        entries = nextEntries;
        restart(size);
    }
}
