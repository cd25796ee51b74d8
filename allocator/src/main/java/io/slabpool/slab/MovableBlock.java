package io.slabpool.slab;

import io.slabpool.os.Backoff;
import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/**
 * A block whose owner holds this object in place of a handle, so that the pool may move it. One word settles every race
 * between pinning, moving and closing.
 *
 * <pre>
 *  63            32 31           4    3       2        1        0
 * +----------------+--------------+------+--------+--------+--------+
 * |     ticket     | further pins | held | wanted | moving | closed |
 * +----------------+--------------+------+--------+--------+--------+
 * </pre>
 *
 * A pin that finds the ticket not held takes it, and the number changes when that pin ends. So however often such a pin
 * is ended, and from however many threads, it counts once, and the usual pin needs no atomic field of its own.
 */
public abstract class MovableBlock {

    /** What the caller must do after a close or an unpin. */
    public enum AfterUnpin {
        /** Nothing, for that had been done before. */
        REPEATED,
        NOTHING,
        /** Tell the size class, where a compactor had to leave this block. */
        TELL,
        FREE
    }

    /** From {@link #tryPin}: the block is closed. */
    public static final long REFUSED = -1;

    /** From {@link #tryPin}: another pin has the ticket, so the caller must end this one exactly once. */
    public static final long NO_TICKET = -2;

    private static final long CLOSED = 1;
    private static final long MOVING = 1 << 1;
    private static final long WANTED = 1 << 2;
    private static final long HELD = 1 << 3;
    private static final long PIN = 1 << 4;
    private static final int TICKET_SHIFT = 32;
    private static final long FURTHER_PINS = (1L << TICKET_SHIFT) - PIN;
    private static final long ANY_PIN = HELD | FURTHER_PINS;
    private static final VarHandle STATE = Fields.handle(MethodHandles.lookup(), "state", long.class);

    private volatile long state;

    /** Changes only while moving, so the state's own ordering covers it. */
    private long handle;

    protected MovableBlock(long handle) {
        this.handle = handle;
    }

    /** For the holder of a pin, or whoever was told to free the block. */
    protected final long handle() {
        return handle;
    }

    /** Pins the block, and returns what {@link #unpin} takes, or {@link #REFUSED}. */
    protected final long tryPin() {
        while (true) {
            long now = whenStill();
            if ((now & CLOSED) != 0) {
                return REFUSED;
            }
            if ((now & HELD) == 0) {
                if (STATE.compareAndSet(this, now, now | HELD)) {
                    return now >>> TICKET_SHIFT;
                }
            } else if ((now & FURTHER_PINS) == FURTHER_PINS) {
                throw new IllegalStateException(
                        "This block has " + FURTHER_PINS / PIN + " pins that were never closed");
            } else if (STATE.compareAndSet(this, now, now + PIN)) {
                return NO_TICKET;
            }
        }
    }

    protected final AfterUnpin unpin(long ticket) {
        while (true) {
            long now = state;
            if (ticket != NO_TICKET && now >>> TICKET_SHIFT != ticket) {
                return AfterUnpin.REPEATED;
            }
            long next = ticket == NO_TICKET ? now - PIN : now - HELD + (1L << TICKET_SHIFT);
            boolean last = (next & ANY_PIN) == 0;
            if (STATE.compareAndSet(this, now, last ? next & ~WANTED : next)) {
                if (!last || (now & (CLOSED | WANTED)) == 0) {
                    return AfterUnpin.NOTHING;
                }
                return (now & CLOSED) != 0 ? AfterUnpin.FREE : AfterUnpin.TELL;
            }
        }
    }

    protected final AfterUnpin markClosed() {
        while (true) {
            long now = whenStill();
            if ((now & CLOSED) != 0) {
                return AfterUnpin.REPEATED;
            }
            if (STATE.compareAndSet(this, now, now | CLOSED)) {
                return (now & ANY_PIN) == 0 ? AfterUnpin.FREE : AfterUnpin.NOTHING;
            }
        }
    }

    /** Keeps out pins and closes until {@link #endMove}. Returns false if the block is pinned or closed. */
    final boolean beginMove() {
        while (true) {
            long now = state;
            if ((now & CLOSED) != 0) {
                return false;
            }
            boolean pinned = (now & ANY_PIN) != 0;
            if (STATE.compareAndSet(this, now, now | (pinned ? WANTED : MOVING))) {
                return !pinned;
            }
        }
    }

    /** It must not fail, and a {@code VarHandle}'s first call needs the heap. */
    @SuppressWarnings("NonAtomicVolatileUpdate") // nobody else writes while it moves
    final void endMove(long newHandle) {
        handle = newHandle;
        state &= ~MOVING;
    }

    private long whenStill() {
        long now = state;
        for (int attempt = 0; (now & MOVING) != 0; attempt++) {
            Backoff.pause(attempt);
            now = state;
        }
        return now;
    }
}
