package io.slabpool.stream;

import static io.slabpool.slab.SlotStates.NONE;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;

import io.slabpool.cache.Cache;
import io.slabpool.core.VariableEngine;
import io.slabpool.leak.LeakWatcher;
import io.slabpool.leak.Waitlist;
import io.slabpool.support.Bits;
import io.slabpool.support.OutOfLine;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The blocks of a pooled arena. Pieces are cut from them one after another, and they are freed together. */
public final class ArenaBlocks extends Waitlist.Member {

    /** What {@code malloc} gives unasked. Code written for the JDK's arenas relies on it, and every block has it. */
    private static final int GRAIN = 16;

    /** Up to here, a block whose size is a multiple of a power of two is aligned to it, and needs no padding. */
    private static final int MOST_NATURAL_ALIGNMENT = 4096;

    private static final int FIRST_BLOCK = VariableEngine.ARENA_BLOCK;
    private static final int LARGEST_BLOCK = 64 << 10;
    private static final int GROWTH = 4;

    /** Zeroing this much at a time costs less than zeroing each small piece. */
    private static final int ZERO_AHEAD = 1 << 10;

    private static final byte[] ZEROS = new byte[4 * ZERO_AHEAD];
    private static final long[] NO_HANDLES = {};

    // With these inlined, the arena's own methods would be too large to inline, and it would go on the heap.
    private static final OutOfLine<ArenaBlocks> CUT = new OutOfLine<>(ArenaBlocks::cutSlowly);
    private static final OutOfLine<ArenaBlocks> WATCH = OutOfLine.of(ArenaBlocks::watchFromStart);
    private static final OutOfLine<ArenaBlocks> FREE = OutOfLine.of(ArenaBlocks::freeSlowly);

    private final VariableEngine pool;

    /** From the start if arenas are few, and otherwise from the first block that is picked. Until then it is waitlisted. */
    private LeakWatcher.@Nullable Watch watch;

    // Most arenas have one block, and need no array.
    private long first = NONE;
    private long[] others = NO_HANDLES;
    private int otherCount;

    /** The cache that the first block came straight from. If this is null, that block's handle has been issued. */
    private @Nullable Cache home;

    // What is left of the block being cut, as offsets in the pool's memory: next <= zeroed <= limit.
    private long next;
    private long zeroed;
    private long limit;

    private int nextBlockSize = FIRST_BLOCK;

    public ArenaBlocks(VariableEngine pool) {
        this.pool = pool;
        if (pool.leaks.arenas.isQuiet()) {
            WATCH.run(this);
        }
    }

    private void watchFromStart() {
        watch = pool.sampling.watchFromStart(this, LeakWatcher.Kind.ARENA, pool.leaks.arenas);
    }

    /** Returns where a new zeroed piece starts in the pool's memory. Even an empty one has an address of its own. */
    public long cut(long size, long alignment) {
        long offset = align(next, alignment);
        if (size > 0 && size <= zeroed - offset && Bits.isPowerOfTwo(alignment)) {
            next = Bits.alignUp(offset + size, GRAIN);
            return offset;
        }
        return CUT.run(this, size, alignment);
    }

    private long cutSlowly(long size, long alignment) {
        if (size < 0 || !Bits.isPowerOfTwo(alignment)) {
            throw cannotAllocate(size, alignment, "the size must be 0 or more, and the alignment a power of two");
        }
        long length = Math.max(size, 1);
        if (first == NONE && length <= FIRST_BLOCK && alignment <= GRAIN && startInCachedSlot()) {
            return advance(next, length, ZERO_AHEAD / 2); // this may well be the only piece
        }
        long offset = align(next, alignment);
        return length <= limit - offset ? advance(offset, length, ZERO_AHEAD) : cutFromNewBlock(length, alignment);
    }

    /** As with a lease, nobody sees this slot's handle, so it need not be made valid. */
    private boolean startInCachedSlot() {
        Cache nearest = pool.arenaClass < 0 || watch != null ? null : pool.cacheTable.nearest(pool.arenaClass);
        long handle = nearest == null ? NONE : nearest.tryTake();
        if (nearest == null || handle == NONE) {
            return false;
        }
        first = handle;
        home = nearest;
        next = pool.offset(handle);
        zeroed = next;
        limit = next + FIRST_BLOCK;
        nextBlockSize = GROWTH * FIRST_BLOCK;
        if (pool.leaks.arenas.picks(handle, FIRST_BLOCK, nearest.growing) || !pool.leaks.waitlist.tryAdd(this, next)) {
            count(handle, FIRST_BLOCK, nearest);
        }
        return true;
    }

    private long align(long offset, long alignment) {
        return offset + (-(pool.memory.address() + offset) & (alignment - 1));
    }

    private long advance(long offset, long length, long zeroAhead) {
        next = Bits.alignUp(offset + length, GRAIN);
        if (next > zeroed) {
            long end = Math.min(Math.max(next, zeroed + zeroAhead), limit);
            zero(zeroed, end - zeroed);
            zeroed = end;
        }
        return offset;
    }

    private void zero(long offset, long length) {
        if (length <= ZEROS.length) { // the JDK copies with wider stores than it fills with
            MemorySegment.copy(ZEROS, 0, pool.memory, JAVA_BYTE, offset, (int) length);
        } else {
            pool.memory.asSlice(offset, length).fill((byte) 0);
        }
    }

    private long cutFromNewBlock(long length, long alignment) {
        long padding = Math.max(alignment - GRAIN, 0);
        long maxSize = pool.slabs.highestMaxSize();
        if (length > Bits.alignDown(maxSize, GRAIN) - padding) {
            throw cannotAllocate(length, alignment, "together they exceed max-size (" + pool.maxSize() + " bytes)");
        }
        long blockSize = alignment <= MOST_NATURAL_ALIGNMENT
                ? Bits.alignUp(Math.max(length, pool.modest(nextBlockSize)), Math.max(alignment, GRAIN))
                : Bits.alignUp(Math.max(length + padding, pool.modest(nextBlockSize)), GRAIN);
        long start = pool.offset(addBlock(blockSize));
        long offset = align(start, alignment);
        nextBlockSize = Math.min(GROWTH * nextBlockSize, LARGEST_BLOCK);
        if (start + blockSize - (offset + length) < limit - next) { // the old block has more left, so go on with that
            zero(offset, Bits.alignUp(length, GRAIN));
            return offset;
        }
        zeroed = offset;
        limit = start + blockSize;
        return advance(offset, length, ZERO_AHEAD);
    }

    private long addBlock(long size) {
        if (first != NONE && otherCount == others.length) {
            others = Arrays.copyOf(others, Math.max(4, 2 * otherCount));
        }
        long handle = pool.allocate(size);
        if (first == NONE) {
            first = handle;
        } else {
            others[otherCount++] = handle;
        }
        count(handle, size, null);
        return handle;
    }

    private void count(long handle, long size, @Nullable Cache from) {
        if (watch != null) {
            watch.grow(size);
            return;
        }
        watch = pool.sampling.watch(this, LeakWatcher.Kind.ARENA, pool.leaks.arenas, handle, size, from);
        if (watch != null) {
            pool.leaks.waitlist.remove(this);
        } else if (handle == first) {
            pool.leaks.waitlist.add(this, pool.offset(handle));
        }
    }

    /** Freeing again gives nothing back twice, even after an error, because each block is forgotten before it goes. */
    public void free() {
        pool.leaks.waitlist.remove(this);
        Cache cache = home;
        if (cache != null) {
            long slot = first;
            first = NONE;
            home = null;
            pool.giveHome(cache, slot, Cache.NO_OFFSET);
        }
        if (first != NONE || otherCount > 0 || watch != null) {
            FREE.run(this);
        }
    }

    private void freeSlowly() {
        if (watch != null) {
            watch.cancel(this);
        }
        long handle = first;
        if (handle != NONE) {
            first = NONE;
            free(handle);
        }
        while (otherCount > 0) {
            free(others[--otherCount]);
        }
    }

    /** No other thread has the handle, so no free can race with this one. */
    private void free(long handle) {
        if (!pool.checksBlocks && pool.states.retireUnraced(handle)) {
            pool.giveBack(handle);
        } else {
            pool.free(handle);
        }
    }

    private IllegalArgumentException cannotAllocate(long size, long alignment, String reason) {
        return new IllegalArgumentException("An arena from pool '" + pool.name() + "' cannot allocate " + size
                + " bytes aligned to " + alignment + ": " + reason);
    }
}
