package io.slabpool.slab;

import io.slabpool.span.Span;
import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * The slots that have come back to a {@link Shard} without its lock, as in mimalloc. A free sets bits in its slab's {@link
 * Inbox}, and the first to do so puts the inbox on a stack. The slots count as taken until the lock's holder collects them.
 */
final class RemoteFrees {
    /** The slots of one slab that wait to be collected. A slab gets one with its first remote free. */
    static final class Inbox {
        private static final VarHandle WORD = MethodHandles.arrayElementVarHandle(long[].class);
        private static final VarHandle STATE = Fields.handle(MethodHandles.lookup(), "state", long.class);
        private static final int GROUPS = Integer.SIZE;
        private static final long STACKED = 1L << GROUPS;

        static { // each atomic access needs the heap when it first runs, and a free must not
            Inbox first = new Inbox(new Slab(Span.NOWHERE, 0, 0, 1, 0, 1, 1));
            @SuppressWarnings("UnnecessaryAsync")
            AtomicReference<Inbox> stack = new AtomicReference<>(first);
            stack.compareAndSet(stack.getAndSet(first), first);
            first.mark(0, 1);
            first.markStacked();
            first.moveToSlab(first.unstack());
        }

        final Slab slab;
        private final long[] mask;
        private final int wordsPerGroup;
        private @Nullable Inbox next;

        /**
         * A bit for each group of words that may have slots, and {@code STACKED}. Whoever raises it from 0 stacks the inbox and
         * then says so. Only a collector that has seen that lowers it, so the inbox is on the stack at most once.
         */
        private volatile long state;

        Inbox(Slab slab) {
            this.slab = slab;
            this.mask = new long[slab.ready.length];
            this.wordsPerGroup = Math.ceilDiv(mask.length, GROUPS);
        }

        /** Returns the state before. */
        private long mark(int word, long bits) {
            long _ = (long) WORD.getAndBitwiseOr(mask, word, bits);
            return (long) STATE.getAndBitwiseOr(this, 1L << (word / wordsPerGroup));
        }

        private void markStacked() {
            long _ = (long) STATE.getAndBitwiseOr(this, STACKED);
        }

        /** Returns the state before. */
        private long unstack() {
            return (long) STATE.getAndSet(this, 0L);
        }

        /** Under the lock: makes the slots of some groups ready, and returns how many there were. */
        private int moveToSlab(long groups) {
            int count = 0;
            for (int left = (int) groups; left != 0; left &= left - 1) {
                int first = Integer.numberOfTrailingZeros(left) * wordsPerGroup;
                for (int word = first; word < Math.min(first + wordsPerGroup, mask.length); word++) {
                    if ((long) WORD.getVolatile(mask, word) != 0) {
                        count += slab.giveAll(word, (long) WORD.getAndSet(mask, word, 0L));
                    }
                }
            }
            return count;
        }
    }

    /** Bounds the time for which a collector holds the lock. */
    private static final int MOST_SLABS_AT_ONCE = 16;

    /** How many blocks that came from no cache have been freed this way. */
    final AtomicLong blocks = new AtomicLong();

    private final Shard shard;
    private final AtomicReference<@Nullable Inbox> stack = new AtomicReference<>();
    private final AtomicLong waiting = new AtomicLong();

    // The rest of the stack that was last taken, and how many have been finished. Written under the lock.
    private @Nullable Inbox taken;
    private volatile long rounds;

    RemoteFrees(Shard shard) {
        this.shard = shard;
    }

    /** Counts a slot from before its bit is set until after it is ready. */
    long waiting() {
        return waiting.get();
    }

    /** Frees the slots that {@code bits} names in one word of a slab's masks. The next {@link #collectAll} finds them. */
    void add(Inbox inbox, int word, long bits) {
        waiting.addAndGet(Long.bitCount(bits));
        long before = inbox.mark(word, bits);
        if (before == 0) {
            push(inbox);
            inbox.markStacked();
        } else if ((before & Inbox.STACKED) == 0) { // whoever is to stack it may have lost its core
            shard.lock.lock();
            try {
                collect(inbox, inbox.state);
            } finally {
                shard.lock.unlock();
            }
        }
    }

    /** Collects at least what was freed before the call, and lets go of the lock between steps. */
    void collectAll() {
        for (long last = rounds + 2; waiting() > 0 && rounds < last; ) {
            shard.lock.lockAfterOthers();
            try {
                collectSome();
            } finally {
                shard.lock.unlock();
            }
        }
    }

    /** Under the lock. */
    @SuppressWarnings("NonAtomicVolatileUpdate")
    void collectSome() {
        if (waiting() == 0) {
            return;
        }
        if (taken == null) {
            taken = stack.getAndSet(null);
        }
        for (int count = 0; taken != null && count < MOST_SLABS_AT_ONCE; count++) {
            Inbox inbox = taken;
            taken = inbox.next;
            inbox.next = null;
            if ((inbox.state & Inbox.STACKED) != 0) {
                collect(inbox, inbox.unstack());
            } else {
                push(inbox); // it is about to be called stacked
                collect(inbox, inbox.state);
            }
        }
        if (taken == null) {
            rounds++;
        }
    }

    /** An inbox with no slots may be that of a slab which has closed since. */
    private void collect(Inbox inbox, long groups) {
        int count = inbox.moveToSlab(groups);
        if (count > 0) {
            shard.afterFrees(inbox.slab, count);
            waiting.addAndGet(-count);
        }
    }

    private void push(Inbox inbox) {
        do {
            inbox.next = stack.get();
        } while (!stack.compareAndSet(inbox.next, inbox));
    }
}
