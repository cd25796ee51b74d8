package io.slabpool.slab;

import static io.slabpool.support.Invariant.require;
import static io.slabpool.support.Invariant.requireEqual;

import io.slabpool.os.RegionInvariants;
import io.slabpool.span.Span;
import io.slabpool.span.SpanInvariants;
import io.slabpool.support.BucketInvariants;
import io.slabpool.support.Masks;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Checks every slab of a pool against the spans and pages below it, and the cached slots above it. */
public final class SlabInvariants {

    /** What was found in some slabs, slot by slot. */
    public record Census(long slabs, long live, long cached, long ready, long bare, long liveBytes) {
        Census plus(Census other) {
            return new Census(
                    slabs + other.slabs,
                    live + other.live,
                    cached + other.cached,
                    ready + other.ready,
                    bare + other.bare,
                    liveBytes + other.liveBytes);
        }
    }

    private static final Census NOTHING = new Census(0, 0, 0, 0, 0, 0);
    private static final int STATE_BYTES = Integer.BYTES;

    private final SizeClasses classes;
    private final Slabs slabs;
    private final SlotStates states;
    private final RegionInvariants pages;
    private final RegionInvariants statePages;
    private final List<Slab> open = new ArrayList<>();
    private long issued;

    public SlabInvariants(SizeClasses classes) {
        classes.withEntryClasses().forEach(SlabInvariants::collectRemoteFrees);
        this.classes = classes;
        this.slabs = classes.slabs();
        this.states = slabs.states();
        this.pages = new RegionInvariants(
                slabs.region, slabs.region.canRelease() && !slabs.owesPages() ? slabs.maxSize() : slabs.region.size());
        this.statePages = new RegionInvariants(states.region, states.region.size());
        int unit = 0;
        for (Span free : SpanInvariants.free(slabs.freeSpans)) {
            findSlabs(unit, free.first());
            unit = free.end();
        }
        findSlabs(unit, slabs.freeSpans.unitCount());
        List<Span> taken = open.stream().map(slab -> slab.span).toList();
        for (Span free : SpanInvariants.check(slabs.freeSpans, taken)) {
            require(
                    !slabs.region.canRelease() || pages.noneInUse(offsetOf(free.first()), offsetOf(free.end())),
                    "a free span holds on to no page",
                    free.first());
        }
    }

    private void findSlabs(int from, int to) {
        for (int unit = from; unit < to; unit++) {
            Slab slab = slabs.byUnit.get(unit);
            if (slab != null && (open.isEmpty() || !slab.equals(open.getLast()))) {
                requireEqual(slab.span.first(), unit, "a slab is found by its first unit");
                requireEqual(slab.offset, offsetOf(unit), "a slab starts where its span does");
                Slab ofLastSlot = slab.hasHandles()
                        ? slabs.find(slab.firstSlot + slab.capacity - 1)
                        : slabs.slabHolding(slab.startOf(slab.capacity - 1));
                require(slab.equals(ofLastSlot), "a slot leads to its slab", unit);
                open.add(slab);
            }
        }
    }

    /** Checks a size class, whose caches hold {@code cachedHandles}. */
    public Census check(SizeClass sizeClass, long[] cachedHandles) {
        Set<Long> cached = new HashSet<>();
        for (long handle : cachedHandles) {
            require(states.isOurs(handle), "a cached handle is the pool's", handle);
            require(cached.add(states.slotOf(handle)), "no slot is cached twice", states.slotOf(handle));
        }
        Census census = NOTHING;
        for (Shard shard : sizeClass.shards) {
            census = census.plus(check(shard, shard.stationary, cached)).plus(check(shard, shard.movable, cached));
        }
        requireEqual(census.slabs, slabsOf(sizeClass.index()).size(), "a class's lists hold its slabs");
        requireEqual(census.cached, cached.size(), "cached slots are in their class's slabs");
        return census;
    }

    private Census check(Shard shard, SlabList list, Set<Long> cached) {
        SizeClass sizeClass = shard.sizeClass;
        List<Slab> filed = BucketInvariants.check(list.ready, SlabList.FULL + 1);
        int withReadySlots = filed.size();
        filed.addAll(BucketInvariants.check(list.bare, SlabList.FULL + 1));
        Census census = NOTHING;
        for (Slab slab : filed) {
            require(
                    list.equals(slab.list) && shard.equals(slab.shard) && slab.sizeClass() == sizeClass.index(),
                    "a slab knows its list");
            require((census.slabs < withReadySlots) == (slab.readyCount > 0), "a slab is filed by its ready slots");
            requireEqual(slab.bucket(), SlabList.bucketOf(slab), "a slab is filed by its occupancy");
            requireEqual(slab.blockSize(), sizeClass.blockSize(), "a slab has its class's size");
            require(slab.taken > 0 || slab.changed, "an empty slab is waiting for a sweep", slab.offset);
            census = census.plus(check(slab, cached));
        }
        requireEqual(list.takenSlots, census.live + census.cached, "a list counts its taken slots");
        requireEqual(list.readySlots, census.ready, "a list counts its ready slots");
        requireEqual(list.slots, list.takenSlots + census.ready + census.bare, "a list counts its slots");
        return census;
    }

    /** Checks that the slots which are taken in the classes without handles are exactly these blocks, or large ones. */
    public Census checkEntryClasses(Set<Long> blocksOfStores) {
        Census census = NOTHING;
        for (SizeClass sizeClass : classes.withEntryClasses()) {
            census = sizeClass.hasHandles() ? census : census.plus(check(sizeClass, new long[0]));
        }
        long small = 0;
        for (long block : blocksOfStores) {
            Slab slab = slabs.slabHolding(block);
            if (slab.sizeClass() != Slab.LARGE) {
                int index = (int) slab.slotAt(block);
                require(
                        !slab.hasHandles() && slab.startOf(index) == block && slab.isTaken(index),
                        "a store's block is a taken slot",
                        block);
                small++;
            }
        }
        requireEqual(census.live, small, "every taken slot without a handle is a store's");
        return census;
    }

    public Set<Long> largeBlocksWithoutHandle() {
        return slabsOf(Slab.LARGE).stream()
                .filter(slab -> !states.holdsBlock(slab.firstSlot) && !isSpare(slab))
                .map(slab -> slab.offset)
                .collect(Collectors.toSet());
    }

    public Census checkLargeBlocks(Set<Long> blocksOfStores) {
        Census census = NOTHING;
        for (Slab slab : slabsOf(Slab.LARGE)) {
            boolean hasHandle = states.holdsBlock(slab.firstSlot);
            require(!hasHandle || !blocksOfStores.contains(slab.offset), "a large block has one owner", slab.offset);
            boolean live = hasHandle || blocksOfStores.contains(slab.offset);
            require(live != isSpare(slab), "a large block is live or spare", slab.offset);
            require(slab.offset + slab.blockSize <= slabs.endOf(slab.span), "a large block lies within its span");
            checkPagesUnder(slab, 0);
            issued += hasHandle ? 1 : 0;
            census = live ? census.plus(new Census(1, 1, 0, 0, 0, slab.blockSize())) : census;
        }
        return census;
    }

    /** After all the slabs: checks the totals. */
    public void checkAccounts() {
        requireEqual(liveStates(), issued, "no slot outside a slab is live");
        long backed = open.stream().mapToLong(Slab::backedBytes).sum();
        requireEqual(slabs.quota.used(), backed, "the quota counts the backed slots");
        require(backed <= slabs.highestMaxSize(), "the quota is within max-size", backed);
        Set<Long> used = new HashSet<>();
        int page = states.region.pageSize();
        for (Slab slab : open.stream().filter(Slab::hasHandles).toList()) {
            long end = (slab.firstSlot + slab.capacity) * STATE_BYTES;
            for (long each = slab.firstSlot * STATE_BYTES / page; each * page < end; each++) {
                used.add(each);
            }
        }
        require(
                !slabs.region.canRelease() || statePages.pagesInUse() == used.size(),
                "only open slabs hold pages of states");
    }

    private long liveStates() {
        long live = 0;
        for (long page : statePages.committedPages()) {
            for (long at = page; at < page + states.region.pageSize(); at += STATE_BYTES) {
                live += states.holdsBlock(at / STATE_BYTES) ? 1 : 0;
            }
        }
        return live;
    }

    private Census check(Slab slab, Set<Long> cached) {
        int ready = Masks.count(slab.ready, 0, slab.ready.length * Long.SIZE);
        int bare = Masks.count(slab.bare, 0, slab.bare.length * Long.SIZE);
        requireEqual(slab.readyCount, ready, "a slab counts its ready slots");
        requireEqual(slab.taken, slab.capacity - ready - bare, "a slab counts its taken slots");
        requireEqual(
                slab.lowestReady(), Masks.nextSet(slab.ready, 0, slab.capacity), "a mask's search starts early enough");
        require(slab.endOf(slab.capacity - 1) <= slabs.endOf(slab.span), "slots lie within their slab", slab.offset);
        require(
                !slab.hasHandles()
                        || statePages.allInUse(
                                slab.firstSlot * STATE_BYTES, (slab.firstSlot + slab.capacity) * STATE_BYTES),
                "the states of an open slab are committed and not vacant",
                slab.offset);

        long live = 0;
        long inCaches = 0;
        for (int index = 0; index < slab.capacity; index++) {
            long slot = slab.firstSlot + index;
            int isLive = slab.hasHandles() && states.holdsBlock(slot) ? 1 : 0;
            int isCached = !cached.isEmpty() && cached.contains(slot) ? 1 : 0;
            int isReady = Masks.get(slab.ready, index) ? 1 : 0;
            int isBare = bare > 0 && Masks.get(slab.bare, index) ? 1 : 0;
            int roles = isLive + isCached + isReady + isBare;
            require(roles <= 1, "a slot is at most one of live, cached, ready and bare");
            issued += isLive;
            if (isBare == 0) {
                checkPagesUnder(slab, index);
            }
            MovableBlock occupant = slab.occupantAt(index);
            require(
                    occupant == null || (states.isLive(occupant.handle()) && states.slotOf(occupant.handle()) == slot),
                    "a movable block is where its slab has it");
            live += roles == 0 ? 1 : isLive; // a lease leaves no trace, so the totals must vouch for it
            inCaches += isCached;
        }
        return new Census(1, live, inCaches, ready, bare, live * slab.blockSize());
    }

    private void checkPagesUnder(Slab slab, int index) {
        require(
                pages.allInUse(slab.startOf(index), slab.endOf(index)),
                "the pages under a slot that is not bare are committed and not vacant");
        long state = (slab.firstSlot + index) * STATE_BYTES;
        require(
                !slab.hasHandles() || statePages.allInUse(state, state + STATE_BYTES),
                "the state of a slot is committed and not vacant");
    }

    private boolean isSpare(Slab slab) {
        Spares spares = classes.large().spares;
        return IntStream.range(0, spares.size()).anyMatch(index -> slab.equals(spares.get(index)));
    }

    private static void collectRemoteFrees(SizeClass sizeClass) {
        long taken = sizeClass.takenSlots();
        for (Shard shard : sizeClass.shards) {
            shard.remoteFrees.collectAll();
            requireEqual(shard.remoteFrees.waiting(), 0, "every remote free can be collected");
        }
        requireEqual(sizeClass.takenSlots(), taken, "a remote free counts as vacant before it is collected");
    }

    private List<Slab> slabsOf(int sizeClass) {
        return open.stream().filter(slab -> slab.sizeClass() == sizeClass).toList();
    }

    private long offsetOf(int unit) {
        return (long) unit << slabs.unitShift;
    }
}
