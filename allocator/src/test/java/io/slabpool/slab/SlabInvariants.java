package io.slabpool.slab;

import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import io.slabpool.os.BackEnd;
import io.slabpool.os.RegionInvariants;
import io.slabpool.span.Span;
import io.slabpool.span.SpanInvariants;
import io.slabpool.support.BucketInvariants;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Checks every slab of a pool against the spans and pages below it, and the cached slots above it. */
public final class SlabInvariants {

    /** What was found in some slabs, slot by slot. */
    public record Census(long slabs, long live, long cached, long vacant, long liveBytes) {
        Census plus(Census other) {
            return new Census(
                    slabs + other.slabs,
                    live + other.live,
                    cached + other.cached,
                    vacant + other.vacant,
                    liveBytes + other.liveBytes);
        }
    }

    private static final Census NOTHING = new Census(0, 0, 0, 0, 0);
    private static final int STATE_BYTES = Character.BYTES;

    private final Slabs slabs;
    private final SlotStates states;
    private final RegionInvariants pages;
    private final RegionInvariants statePages;
    private final List<Slab> open = new ArrayList<>();

    public SlabInvariants(Slabs slabs, BackEnd backEnd) {
        this.slabs = slabs;
        this.states = slabs.states();
        this.pages = new RegionInvariants(slabs.region, backEnd);
        this.statePages = new RegionInvariants(states.region, backEnd);
        for (int unit = 0; unit < SpanInvariants.tailOf(slabs.freeSpans); unit++) {
            Slab slab = slabs.byUnit.get(unit);
            if (slab != null) {
                requireEqual(slab.span.first(), unit, "a slab is found by its first unit");
                requireEqual(slab.offset, offsetOf(unit), "a slab starts where its span does");
                open.add(slab);
            }
        }
        List<Span> taken = open.stream().map(slab -> slab.span).toList();
        for (Span free : SpanInvariants.check(slabs.freeSpans, taken)) {
            require(
                    !backEnd.canRelease() || pages.noneInUse(offsetOf(free.first()), offsetOf(free.end())),
                    "a free span holds on to no page",
                    free.first());
        }
    }

    /** Checks the size class with the given index, whose caches hold {@code cachedHandles}. */
    public Census check(SizeClass sizeClass, int index, long[] cachedHandles) {
        Set<Long> cached = new HashSet<>();
        for (long handle : cachedHandles) {
            require(states.isOurs(handle), "a cached handle is the pool's", handle);
            require(cached.add(states.slotOf(handle)), "no slot is cached twice", states.slotOf(handle));
        }
        List<Slab> filed = BucketInvariants.check(sizeClass.byOccupancy, SizeClass.FULL + 1);
        require(Set.copyOf(filed).equals(Set.copyOf(slabsOf(index))), "a class's buckets hold its slabs", index);

        Census census = NOTHING;
        for (Slab slab : filed) {
            requireEqual(slab.bucket(), SizeClass.bucketOf(slab), "a slab is filed by its occupancy");
            requireEqual(slab.blockSize(), sizeClass.blockSize(), "a slab has its class's size");
            census = census.plus(check(slab, cached));
        }
        requireEqual(census.cached, cached.size(), "cached slots are in their class's slabs");
        requireEqual(sizeClass.takenSlots(), census.live + census.cached, "a class counts its taken slots");
        requireEqual(sizeClass.slotCount(), census.live + census.cached + census.vacant, "a class counts its slots");
        return census;
    }

    public Census checkLargeBlocks() {
        Census census = NOTHING;
        for (Slab slab : slabsOf(Slab.LARGE)) {
            require(states.holdsBlock(slab.firstSlot), "a large block's span is open only while it lives", slab.offset);
            checkPagesUnder(slab, slab.firstSlot);
            census = census.plus(new Census(1, 1, 0, 0, slab.blockSize()));
        }
        return census;
    }

    /** Counts the slots that the state table calls live, whether or not they are in a slab. */
    public long liveStates() {
        long live = 0;
        for (long page : statePages.committedPages()) {
            for (long at = page; at < page + states.region.pageSize(); at += STATE_BYTES) {
                live += states.holdsBlock(at / STATE_BYTES) ? 1 : 0;
            }
        }
        return live;
    }

    private Census check(Slab slab, Set<Long> cached) {
        BitSet vacancy = BitSet.valueOf(slab.vacancy);
        require(vacancy.length() <= slab.capacity, "a mask has no bit beyond its slab", slab.offset);
        requireEqual(slab.taken, slab.capacity - vacancy.cardinality(), "a slab counts its taken slots");
        require(
                vacancy.isEmpty() || vacancy.nextSetBit(0) / Long.SIZE >= slab.firstVacantWord,
                "the search of a mask starts early enough",
                slab.offset);
        long end = slab.offsetOf(slab.firstSlot + slab.capacity - 1) + slab.blockSize();
        require(
                end <= Math.min(offsetOf(slab.span.end()), slabs.region.size()),
                "slots lie within their slab",
                slab.offset);
        require(
                statePages.allInUse(slab.firstSlot * STATE_BYTES, (slab.firstSlot + slab.capacity) * STATE_BYTES),
                "the states of an open slab are committed and not vacant",
                slab.offset);

        long live = 0;
        long inCaches = 0;
        for (int index = 0; index < slab.capacity; index++) {
            long slot = slab.firstSlot + index;
            int isLive = states.holdsBlock(slot) ? 1 : 0;
            int isCached = cached.contains(slot) ? 1 : 0;
            int isVacant = vacancy.get(index) ? 1 : 0;
            require(
                    isLive + isCached + isVacant == 1,
                    "a slot is exactly one of live, cached and vacant",
                    slot,
                    isLive,
                    isCached,
                    isVacant);
            if (isVacant == 0 || slab.allPagesInUse) {
                checkPagesUnder(slab, slot);
            }
            live += isLive;
            inCaches += isCached;
        }
        return new Census(1, live, inCaches, vacancy.cardinality(), live * slab.blockSize());
    }

    private void checkPagesUnder(Slab slab, long slot) {
        long offset = slab.offsetOf(slot);
        require(
                pages.allInUse(offset, offset + slab.blockSize()),
                "the pages under a taken slot are committed and not vacant",
                offset);
        require(
                statePages.allInUse(slot * STATE_BYTES, (slot + 1) * STATE_BYTES),
                "the state of a taken slot is committed and not vacant",
                slot);
    }

    private List<Slab> slabsOf(int sizeClass) {
        return open.stream().filter(slab -> slab.sizeClass() == sizeClass).toList();
    }

    private long offsetOf(int unit) {
        return (long) unit << slabs.unitShift;
    }
}
