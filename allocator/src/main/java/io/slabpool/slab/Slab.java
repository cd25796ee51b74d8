package io.slabpool.slab;

import static java.util.Objects.requireNonNull;

import io.slabpool.os.Region;
import io.slabpool.span.Span;
import io.slabpool.support.Bits;
import io.slabpool.support.Buckets;
import io.slabpool.support.Fields;
import io.slabpool.support.Masks;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * A span cut into slots of one size. A large block is a slab of one slot.
 *
 * <p>A vacant slot is <em>ready</em> if its pages are in use, so that taking it costs no memory, and otherwise
 * <em>bare</em>. A slab starts bare, and is <em>backed</em> as its slots are needed.
 *
 * <p>Anyone may read the final fields. The others belong to the lock of the slab's {@link Shard}, or of the {@link
 * LargeBlocks}.
 */
public final class Slab extends Buckets.Member<Slab> {

    /** The {@link #sizeClass} of a large block: a rung that no pool's classes reach. */
    public static final int LARGE = SizeLadder.RUNGS - 1;

    private static final int RECIPROCAL_SHIFT = 52;
    private static final long[] NO_SLOTS = {};
    private static final VarHandle NOTES = Fields.handle(MethodHandles.lookup(), "notes", char[].class);
    private static final VarHandle INBOX = Fields.handle(MethodHandles.lookup(), "inbox", RemoteFrees.Inbox.class);
    private static final VarHandle OCCUPANT = MethodHandles.arrayElementVarHandle(MovableBlock[].class);

    final long offset;
    final long firstSlot;
    final int capacity;

    private final int sizeClass;
    private final long stride;
    private final long reciprocal;

    /** Another's once the slab is closed. */
    final Span span;

    /** Only a large block changes it. */
    long blockSize;

    final long[] ready;

    /** Empty while no slot is bare. */
    long[] bare;

    // capacity = taken + readyCount + bare slots, and taken = live + cached
    int taken;
    int readyCount;

    /** No word of the ready mask before this one has a bit set. */
    int firstReadyWord;

    /** Whether a slot has come back since the last search for vacant pages. */
    boolean changed;

    /** Null once the slab is closed. */
    @Nullable
    SlabList list;

    /** The ready count as the list knows it. */
    int filedReadyCount;

    /** In a slab for movable blocks, the block in each slot. Set before any of them is put there. */
    @Nullable
    MovableBlock @Nullable [] occupants;

    /** Set before any slot is taken, unless this is a large block. */
    @Nullable
    Shard shard;

    /** Whether a large block has been resized, or given addresses to grow into. Written by its holder. */
    boolean resizable;

    private volatile RemoteFrees.@Nullable Inbox inbox;
    private volatile char @Nullable [] notes;

    Slab(Span span, long offset, long firstSlot, int capacity, int sizeClass, long stride, long blockSize) {
        this.span = span;
        this.offset = offset;
        this.firstSlot = firstSlot;
        this.capacity = capacity;
        this.sizeClass = sizeClass;
        this.stride = stride;
        this.blockSize = blockSize;
        this.reciprocal = Math.ceilDiv(1L << RECIPROCAL_SHIFT, capacity);
        this.ready = sizeClass == LARGE ? NO_SLOTS : Masks.of(capacity);
        this.bare = sizeClass == LARGE ? NO_SLOTS : Masks.of(capacity);
        Masks.set(bare, 0, sizeClass == LARGE ? 0 : capacity);
    }

    public int sizeClass() {
        return sizeClass;
    }

    /** The classes above {@link #LARGE} are those of {@link EntryBlocks}. Their slots are numbered from 0 in each slab. */
    static boolean hasHandles(int sizeClass) {
        return sizeClass <= LARGE;
    }

    boolean hasHandles() {
        return hasHandles(sizeClass);
    }

    public long blockSize() {
        return blockSize;
    }

    /** The bytes from its first slot to the end of its last. */
    public long extent() {
        return endOf(capacity - 1) - offset;
    }

    /** The share of its slots that are live or cached. */
    public double occupancy() {
        return sizeClass == LARGE ? 1 : (double) taken / capacity;
    }

    public long offsetOf(long slot) {
        return startOf(indexOf(slot));
    }

    /** Attaches a number to a slot that the caller holds, for leak detection. It goes when the slab goes. */
    public void note(long slot, char note) {
        if (note != 0 || notes != null) {
            notes()[indexOf(slot)] = note;
        }
    }

    public char noteOf(long slot) {
        char[] known = notes;
        return known == null ? 0 : known[indexOf(slot)];
    }

    private char[] notes() {
        if (notes == null) {
            NOTES.compareAndSet(this, (char[]) null, new char[capacity]);
        }
        return requireNonNull(notes);
    }

    /** For whoever holds a slot. */
    Shard shard() {
        return requireNonNull(shard);
    }

    RemoteFrees.Inbox inbox() {
        if (inbox == null) {
            INBOX.compareAndSet(this, (RemoteFrees.Inbox) null, new RemoteFrees.Inbox(this));
        }
        return requireNonNull(inbox);
    }

    /** By whoever holds the slot: says which movable block is in it. In any other kind of slab a block stays put. */
    public void setOccupant(long slot, @Nullable MovableBlock block) {
        if (occupants != null) {
            OCCUPANT.setRelease(occupants, indexOf(slot), block);
        }
    }

    @Nullable
    MovableBlock occupantAt(int index) {
        return occupants == null ? null : (MovableBlock) OCCUPANT.getAcquire(occupants, index);
    }

    /** Whether each of its blocks could move just now. A pinned one is asked to tell when that has changed. */
    boolean canAllMove() {
        for (int index = 0; hasHandles() && index < capacity; index++) {
            MovableBlock block = occupantAt(index);
            if (block != null && block.beginMove()) {
                block.endMove(block.handle());
            } else if (isTaken(index)) {
                return false;
            }
        }
        return true;
    }

    long slotAt(long blockOffset) {
        return firstSlot + (blockOffset - offset) / stride;
    }

    boolean isTaken(int index) {
        return !Masks.get(ready, index) && (bare.length == 0 || !Masks.get(bare, index));
    }

    boolean has(long slot) {
        return Long.compareUnsigned(slot - firstSlot, capacity) < 0;
    }

    /** Returns {@code taken * steps / capacity} without a division. Exact, since a slab has at most 2^20 slots. */
    int takenOutOf(int steps) {
        return (int) ((reciprocal * taken * steps) >>> RECIPROCAL_SHIFT);
    }

    /** The bytes that the slab holds of the {@link Quota}. */
    long backedBytes() {
        return sizeClass == LARGE ? blockSize : (taken + readyCount) * blockSize;
    }

    int lowestReady() {
        return Masks.nextSet(ready, firstReadyWord * Long.SIZE, capacity);
    }

    /**
     * Takes the lowest ready slots, of which there must be one, and writes their numbers to {@code slots} from {@code
     * start} until none is left or {@code limit} is reached. Returns the index after the last.
     */
    int take(long[] slots, int start, int limit) {
        int end = Math.min(limit, start + readyCount);
        int word = firstReadyWord;
        long bits = ready[word];
        for (int i = start; i < end; i++) {
            while (bits == 0) {
                ready[word] = 0;
                bits = ready[++word];
            }
            slots[i] = firstSlot + (long) word * Long.SIZE + Long.numberOfTrailingZeros(bits);
            bits &= bits - 1;
        }
        ready[word] = bits;
        firstReadyWord = word;
        taken += end - start;
        readyCount -= end - start;
        return end;
    }

    /** The same for the ready slots {@code from} up to {@code to}. */
    int takeRun(long[] slots, int start, int from, int to) {
        Masks.clear(ready, from, to);
        for (int index = from; index < to; index++) {
            slots[start + index - from] = firstSlot + index;
        }
        taken += to - from;
        readyCount -= to - from;
        return start + to - from;
    }

    /** Takes the lowest ready slot, of which there must be one. */
    long take() {
        int index = lowestReady();
        ready[index >>> 6] &= ~(1L << index);
        firstReadyWord = index >>> 6;
        taken++;
        readyCount--;
        return firstSlot + index;
    }

    void give(long slot) {
        int index = indexOf(slot);
        giveAll(index >>> 6, 1L << index);
    }

    /** Makes ready the slots that {@code bits} names in one word of the mask, and returns how many they are. */
    int giveAll(int word, long bits) {
        int count = Long.bitCount(bits);
        ready[word] |= bits;
        firstReadyWord = Math.min(firstReadyWord, word);
        taken -= count;
        readyCount += count;
        return count;
    }

    /**
     * Claims the pages of up to {@code wanted} of the lowest bare slots, of which there must be one, and readies all the
     * slots that those pages hold. Returns false if the limit does not allow it.
     */
    boolean back(int wanted, Region region, Quota quota) {
        int from = Masks.nextSet(bare, 0, capacity);
        int runEnd = Masks.nextClear(bare, from, capacity);
        long pagesEnd = Bits.alignUp(endOf(Math.min(from + wanted, runEnd) - 1), region.pageSize());
        int to = Math.min(slotsEndingBy(pagesEnd), runEnd);
        if (to + 1 == runEnd && runEnd < capacity && endOf(to) <= pagesEnd + region.pageSize()) {
            to += startOf(runEnd) < pagesEnd + region.pageSize() ? 1 : 0; // its other page is its neighbour's too
        }
        long bytes = quota.take(blockSize, (to - from) * blockSize, blockSize);
        to = from + (int) (bytes / blockSize);
        if (bytes == 0 || !quota.keepIfClaimed(bytes, region, startOf(from), endOf(to - 1), 0)) {
            return false;
        }
        Masks.clear(bare, from, to);
        Masks.set(ready, from, to);
        firstReadyWord = Math.min(firstReadyWord, from >>> 6);
        readyCount += to - from;
        if (taken + readyCount == capacity) {
            bare = NO_SLOTS;
        }
        return true;
    }

    /** Gives up the pages that only vacant slots touch, which makes those slots bare. The slab ends at {@code end}. */
    void strip(long end, Region region, Quota quota) {
        long[] vacant = ready.clone();
        for (int word = 0; word < bare.length; word++) {
            vacant[word] |= bare[word];
        }
        int page = region.pageSize();
        for (int from = Masks.nextSet(vacant, 0, capacity); from < capacity; ) {
            int to = Masks.nextClear(vacant, from, capacity);
            long runEnd = to == capacity ? end : startOf(to);
            long low = Bits.alignUp(startOf(from), page);
            long high = runEnd == region.size() ? runEnd : Bits.alignDown(runEnd, page);
            if (low < high) {
                makeBare(Math.max(slotsEndingBy(low), from), Math.min(slotsStartingBefore(high), to), quota);
                region.vacate(low, high);
            }
            // A run that is worth a look has the start of a page in it.
            int skipTo = slotsStartingBefore(Bits.alignUp(runEnd + 1, page) + 1) - 1;
            from = Masks.nextSet(vacant, Math.clamp(skipTo, to, capacity), capacity);
        }
    }

    private void makeBare(int from, int to, Quota quota) {
        if (bare.length == 0) {
            bare = Masks.of(capacity);
        }
        int count = Masks.clear(ready, from, to);
        Masks.set(bare, from, to);
        readyCount -= count;
        quota.give(count * blockSize);
    }

    public long startOf(int index) {
        return offset + index * stride;
    }

    long endOf(int index) {
        return startOf(index) + blockSize;
    }

    private int slotsEndingBy(long at) {
        return Math.clamp(Math.floorDiv(at - offset - blockSize, stride) + 1, 0, capacity);
    }

    private int slotsStartingBefore(long at) {
        return Math.clamp(Math.ceilDiv(at - offset, stride), 0, capacity);
    }

    int indexOf(long slot) {
        return (int) (slot - firstSlot);
    }
}
