package io.slabpool.slab;

import static io.slabpool.slab.SlotStates.NONE;

import io.slabpool.os.Cores;
import io.slabpool.support.Fields;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The slabs of one slot size, in {@link Shard}s. There is one shard until threads collide on its lock, since each keeps some
 * pages partly used. From then until the next sweep the class is <em>spread</em>: a core allocates from a shard of its own,
 * and frees into any other without the lock.
 *
 * <p>Thread-safe. Statistics read the counts without a lock.
 */
public final class SizeClass {
    /** So many collisions double the shards in use. */
    private static final int COLLISIONS = 32;

    /** A core leaves this many slabs' worth of vacancies to another's shard before it takes them in place of a new slab. */
    private static final int SLACK_IN_SLABS = 2;

    private static final VarHandle SHARDS = Fields.handle(MethodHandles.lookup(), "shards", Shard[].class);

    final SizeClasses classes;
    final BlockOwner owner;
    final long stride;
    final int spareSlabs;

    /** It only grows, and does so before the mask. */
    volatile Shard[] shards;

    private final Slabs slabs;
    private final SlotStates states;
    private final int index;
    private final long blockSize;
    private final int mostShards;
    private final long slack;

    /** Picks a core's shard. Races on it, and on the count of collisions, are harmless. */
    private volatile int shardMask;

    private int collisions;

    /**
     * Creates a class with no slabs yet.
     *
     * @param stride the distance between slots: the block size, aligned
     * @param spareSlabs how many empty slabs a shard keeps open until the next sweep
     * @param mostShards a power of two
     * @param owner moves the blocks on the movable lists
     */
    SizeClass(
            SizeClasses classes,
            int index,
            long stride,
            long blockSize,
            int spareSlabs,
            int mostShards,
            BlockOwner owner) {
        this.owner = owner;
        this.classes = classes;
        this.slabs = classes.slabs();
        this.states = slabs.states();
        this.index = index;
        this.stride = stride;
        this.blockSize = blockSize;
        this.spareSlabs = spareSlabs;
        this.mostShards = mostShards;
        this.slack = SLACK_IN_SLABS * Math.ceilDiv(classes.geometry().slabSize(), stride);
        this.shards = new Shard[] {new Shard(this)};
    }

    public int index() {
        return index;
    }

    /** If not, its blocks are {@link EntryBlocks}. */
    public boolean hasHandles() {
        return Slab.hasHandles(index);
    }

    public long blockSize() {
        return blockSize;
    }

    /** Whether this is the one class of a fixed pool. */
    public boolean isFixed() {
        return classes.geometry().isFixed();
    }

    public long committedBytesOfPool() {
        return slabs.committedBytes();
    }

    public long slotCount() {
        return sum(shard -> shard.stationary.slots + shard.movable.slots);
    }

    /** Slots that are live or cached. */
    public long takenSlots() {
        return sum(Shard::takenSlots);
    }

    /** How often {@link #take} has served a block that is not movable. */
    public long directAllocations() {
        return sum(shard -> shard.directAllocations);
    }

    public long movableAllocations() {
        return sum(shard -> shard.movableAllocations);
    }

    /** Calls of {@link #take} that succeeded, less calls of {@link #give}. */
    public long directBlocks() {
        return sum(shard -> shard.directBlocks - shard.remoteFrees.blocks.get());
    }

    /** Counts the slabs in each tenth of occupancy. */
    public int[] slabsByTenth() {
        int[] tenths = new int[10];
        for (Shard shard : shards) {
            shard.countSlabs(tenths);
        }
        return tenths;
    }

    /**
     * Takes up to {@code limit} slots and stacks their handles in {@code handles}, so that they pop in the order they
     * were found: fullest slab first, and by ascending address within a slab. Returns how many.
     *
     * @param previous the last handle that the same cache was given
     * @param shared whether the class has other caches, whose {@link Lines} this one should keep out of
     */
    public int refill(long[] handles, int limit, long previous, boolean shared) {
        boolean apart = shared && Lines.areWorthKeeping(blockSize, limit);
        Shard nearest = nearest(false);
        int count = nearest.refill(handles, limit, previous, apart);
        for (int next = 0; count == 0 && next < shards.length; next++) {
            if (isWorthTrying(shards[next], nearest)) {
                count = shards[next].refill(handles, limit, previous, apart);
            }
        }
        for (int low = 0, high = count - 1; low <= high; low++, high--) {
            long slot = handles[low];
            handles[low] = states.nextHandle(handles[high]);
            handles[high] = states.nextHandle(slot);
        }
        slabs.region.releaseExcess(count * blockSize);
        return count;
    }

    /**
     * Takes one slot for a new block. Returns its next handle, or in a class without handles 1 more than its offset, or
     * {@code NONE}.
     *
     * @param mix whether it may come from the other kind's list if there is no other room
     */
    public long take(boolean forMovable, boolean mix) {
        Shard nearest = nearest(forMovable);
        long handle = nearest.take(forMovable, mix);
        for (int next = 0; handle == NONE && next < shards.length; next++) {
            if (isWorthTrying(shards[next], nearest)) {
                handle = shards[next].take(forMovable, mix);
            }
        }
        slabs.region.releaseExcess(handle == NONE ? 0 : blockSize);
        return handle;
    }

    /** Takes back the slots of {@code count} handles that start at {@code from}, and may overwrite them. */
    public void evict(long[] handles, int from, int count) {
        for (int position = from, end = from + count; position < end; ) {
            Slab slab = slabs.slabOf(states.slotOf(handles[position]));
            RemoteFrees.Inbox inbox = lockOrGetInbox(slab);
            if (inbox == null) {
                end = slab.shard().evictAndUnlock(handles, position, end);
            } else {
                position = evictRemotely(inbox, handles, position, end);
            }
        }
    }

    /** Takes back the slot of a block that has been freed. */
    public void give(long handle) {
        long slot = states.slotOf(handle);
        putBack(slabs.slabOf(slot), slot, 1);
    }

    void giveByOffset(Slab slab, long offset) {
        putBack(slab, slab.slotAt(offset), 1);
    }

    /** Takes a slot for a block of {@code source} to move to, or returns {@code NONE} if it is as well off where it is. */
    public long takeDenserThan(Slab source) {
        long handle = source.shard().takeDenserThan(source);
        slabs.region.releaseExcess(handle == NONE ? 0 : blockSize);
        return handle;
    }

    /** Takes back the slot that a relocation has left over. */
    public void giveRelocated(long handle) {
        long slot = states.slotOf(handle);
        putBack(slabs.slabOf(slot), slot, 0);
    }

    /** Notes that a block which a {@link Compactor} had to leave can move now. */
    public void unpinned() {
        for (Shard shard : shards) {
            shard.unpinned();
        }
    }

    /** Sweeps every shard, and goes back to the first for as long as nobody collides there. */
    void sweep() {
        collisions = 0;
        if (isSpread()) {
            shardMask = 0;
        }
        for (Shard shard : shards) {
            shard.sweep();
        }
    }

    boolean hasMovables() {
        return sum(shard -> shard.movable.takenSlots) > 0;
    }

    boolean isSpread() {
        return shardMask != 0;
    }

    /** Follows a failure to get a shard's lock at once. */
    void collided() {
        int inUse = shardMask + 1;
        if (inUse < mostShards && ++collisions >= COLLISIONS) {
            collisions = 0;
            spreadOver(2 * inUse);
        }
    }

    void spreadOver(int count) {
        try {
            for (Shard[] few = shards; few.length < count; few = shards) {
                Shard[] more = Arrays.copyOf(few, count);
                for (int next = few.length; next < count; next++) {
                    more[next] = new Shard(this);
                }
                SHARDS.compareAndSet(this, few, more);
            }
            shardMask = count - 1;
        } catch (OutOfMemoryError _) {
            // The shards that there are will do.
        }
    }

    /** Returns the core's shard, unless that would open a slab while another has room to spare. */
    private Shard nearest(boolean forMovable) {
        int mask = shardMask;
        Shard[] all = shards;
        if (all.length == 1) {
            return all[0];
        }
        int core = Cores.current();
        Shard chosen = all[core & mask];
        if (!chosen.hasVacancies(forMovable, 0)) {
            for (Shard other : all) {
                if (other.hasVacancies(forMovable, mask == 0 ? 0 : slack)) {
                    chosen = other;
                    break;
                }
            }
        }
        if (chosen.lastCore != core) {
            chosen.lastCore = core;
        }
        return chosen;
    }

    /** For when the nearest shard has failed: the pool is at its limit, and no vacancy may be overlooked. */
    private static boolean isWorthTrying(Shard shard, Shard failed) {
        shard.remoteFrees.collectAll();
        return !shard.equals(failed) || shard.hasVacancies(false, 0) || shard.hasVacancies(true, 0);
    }

    /** Returns null if it has locked the slab's shard, and otherwise where the caller should leave its slots. */
    private RemoteFrees.@Nullable Inbox lockOrGetInbox(Slab slab) {
        Shard shard = slab.shard();
        if (!isSpread() || shard.lastCore == Cores.current()) {
            if (shard.lock.tryLock()) {
                return null;
            }
            collided();
        }
        try {
            return slab.inbox();
        } catch (OutOfMemoryError _) {
            shard.lock.lock();
            return null;
        }
    }

    /** Frees the handles from {@code start} on that share a word of the inbox, and returns where they end. */
    private int evictRemotely(RemoteFrees.Inbox inbox, long[] handles, int start, int end) {
        Slab slab = inbox.slab;
        int word = slab.indexOf(states.slotOf(handles[start])) >>> 6;
        long bits = 0;
        int position = start;
        for (; position < end; position++) {
            long slot = states.slotOf(handles[position]);
            if (!slab.has(slot) || slab.indexOf(slot) >>> 6 != word) {
                break;
            }
            bits |= 1L << slab.indexOf(slot);
        }
        slab.shard().remoteFrees.add(inbox, word, bits);
        slabs.noteChange();
        return position;
    }

    private void putBack(Slab slab, long slot, int blocks) {
        RemoteFrees.Inbox inbox = lockOrGetInbox(slab);
        if (inbox == null) {
            slab.shard().giveAndUnlock(slab, slot, blocks);
            return;
        }
        int position = slab.indexOf(slot);
        slab.shard().remoteFrees.blocks.addAndGet(blocks);
        slab.shard().remoteFrees.add(inbox, position >>> 6, 1L << position);
        slabs.noteChange();
    }

    private long sum(ToLongFunction<Shard> count) {
        long sum = 0;
        for (Shard shard : shards) {
            sum += count.applyAsLong(shard);
        }
        return sum;
    }
}
