package io.slabpool;

import static java.util.stream.Collectors.toMap;

import io.slabpool.cache.CacheCounts;
import io.slabpool.core.Engine;
import io.slabpool.core.Settings;
import io.slabpool.slab.Slabs;
import java.time.Duration;
import java.util.List;
import java.util.TreeMap;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A pool's settings and counts at one moment. Immutable.
 *
 * <p>The counts are read without stopping anyone. Live blocks, used bytes and the totals of calls are exact whenever no
 * call is in progress, whatever the housekeeper is doing. Otherwise a level may be off by what moved while it was read.
 */
public final class PoolStats {

    private final Settings settings;
    private final List<SizeClassStats> sizeClasses;
    private final CacheCounts caches;
    private final long largeBytes;
    private final long largeAllocations;
    private final int cacheSize;
    private final Duration releaseDelay;
    private final long maxBytes;
    private final long committedBytes;
    private final long peakBytes;
    private final long pressureReleasedBytes;
    private final long pressureWithheldBytes;
    private final long sideTableBytes;
    private final int pending;
    private final long largeBlocks;
    private final long slabsReleased;
    private final long releasedBytes;
    private final long waits;
    private final Duration waitTime;
    private final long exhaustions;
    private final long rejectedHandles;
    private final long leaks;
    private final long relocations;
    private final long maxCachedBytes;
    private final boolean cacheBudgetLimited;
    private final long movableBlocks;
    private final long openPins;
    private final long compactedBlocks;
    private final long compactedBytes;

    PoolStats(Engine pool) {
        Slabs slabs = pool.slabs;
        long budget = pool.caches.budgetBytes();
        settings = pool.settings;
        List<SizeClassStats> ofStores = pool.classes.withEntryClasses().stream()
                .filter(sizeClass -> !sizeClass.hasHandles())
                .map(SizeClassStats::new)
                .toList();
        sizeClasses = bySlotSize(Stream.concat(
                pool.caches.allClassCaches().stream().map(classCaches -> new SizeClassStats(classCaches, budget)),
                ofStores.stream()));
        maxCachedBytes = budget;
        cacheBudgetLimited = pool.caches.areHeldBackByBudget();
        caches = sizeClasses.stream().map(each -> each.caches).reduce(CacheCounts.ZERO, CacheCounts::plus);
        largeBytes = pool.classes.large().bytes();
        largeAllocations = pool.classes.large().allocations();
        cacheSize = pool.caches.cacheSize();
        releaseDelay = pool.upkeep.releaseDelay();
        maxBytes = slabs.maxSize();
        committedBytes = slabs.committedBytes();
        peakBytes = Math.max(slabs.peakBytes(), committedBytes);
        pressureReleasedBytes = pool.tenant.releasedBytes();
        pressureWithheldBytes = pool.stores.withheldBytes();
        sideTableBytes = slabs.sideTableBytes();
        pending = pool.admission.pending();
        largeBlocks = pool.classes.large().count();
        slabsReleased = slabs.slabsReleased();
        releasedBytes = slabs.releasedBytes();
        waits = pool.admission.waits();
        waitTime = Duration.ofNanos(pool.admission.waitNanos());
        exhaustions = pool.admission.exhaustions();
        rejectedHandles = pool.rejectedHandles.sum();
        leaks = pool.leaks.leaks();
        relocations = pool.relocations.sum();
        movableBlocks = Math.max(pool.movables.blocks.sum(), 0)
                + ofStores.stream().mapToLong(SizeClassStats::liveBlocks).sum();
        openPins = Math.max(pool.movables.pins.sum(), 0);
        compactedBlocks = pool.compaction.movedBlocks();
        compactedBytes = pool.compaction.movedBytes();
    }

    private static List<SizeClassStats> bySlotSize(Stream<SizeClassStats> classes) {
        return List.copyOf(
                classes.collect(toMap(SizeClassStats::slotSize, each -> each, SizeClassStats::new, TreeMap::new))
                        .values());
    }

    // Settings

    /** Returns the bytes in each block of a fixed pool, or 0 for a variable pool. */
    public long slotSize() {
        return settings.geometry().slotSize();
    }

    /** Returns the power of two that every block's address is a multiple of. */
    public long alignment() {
        return settings.geometry().alignment();
    }

    /** Returns the limit on slab memory. */
    public long maxBytes() {
        return maxBytes;
    }

    /** Returns the size of a slab in bytes. */
    public long slabSize() {
        return settings.geometry().slabSize();
    }

    /** Returns the most slots that one cache may grow to. {@link SizeClassStats#cacheCapacity} has it for each size. */
    public int cacheSize() {
        return cacheSize;
    }

    /** Returns the most bytes that all caches may hold together: {@code max-cached-size}, or its default at the moment. */
    public long maxCachedBytes() {
        return maxCachedBytes;
    }

    /** Returns the share of one core that compaction in the background may take. */
    public double compactionShare() {
        return settings.pace().compactionShare();
    }

    /** Returns whether the pool is on transparent huge pages: they were asked for, and the system has them. */
    public boolean hugePages() {
        return settings.geometry().hasHugePages();
    }

    /** Returns whether a view throws once its block has ended. */
    public boolean guardViews() {
        return settings.guardViews();
    }

    /** Returns how long memory stays vacant before it is released. */
    public Duration releaseDelay() {
        return releaseDelay;
    }

    /** Returns whether freed blocks are zeroed. */
    public boolean wipeOnFree() {
        return settings.geometry().wipeOnFree();
    }

    /** Returns how hard the pool looks for leaks. */
    public LeakDetection leakDetection() {
        return LeakDetection.valueOf(settings.leakLevel().name());
    }

    /** Returns {@code mmap}, {@code virtualalloc} on Windows, or {@code arena} for a pool that is preallocated and cannot release memory. */
    public String backEnd() {
        return settings.geometry().backEnd().name();
    }

    // Levels

    /** Returns how many blocks are allocated and not yet freed. */
    public long liveBlocks() {
        return largeBlocks + sum(SizeClassStats::liveBlocks);
    }

    /** Returns the bytes in live blocks, each at the size of its {@link Pool#segment}. */
    public long usedBytes() {
        return largeBytes + bytesIn(SizeClassStats::liveBlocks);
    }

    /** Returns the bytes in slots that lie in caches. */
    public long cachedBytes() {
        return bytesIn(SizeClassStats::cachedSlots);
    }

    /** Returns the slab memory that has been handed out and not yet released: the most that can be resident. */
    public long committedBytes() {
        return committedBytes;
    }

    /** Returns the most that {@link #committedBytes} has ever been. */
    public long peakBytes() {
        return peakBytes;
    }

    /** Returns how much less than usual the pool's stores may hold at present, because its {@link Container} is short. */
    public long pressureWithheldBytes() {
        return pressureWithheldBytes;
    }

    /** Returns the off-heap memory committed to slot states, which is on top of {@link #committedBytes}. */
    public long sideTableBytes() {
        return sideTableBytes;
    }

    /** Returns the share of committed memory that holds no live block, from 0 to 1. */
    public double memoryWaste() {
        return ratio(Math.max(committedBytes - usedBytes(), 0), committedBytes);
    }

    /** Returns whether a busy cache has been kept from growing by {@link #maxCachedBytes} within the last moments. */
    public boolean cacheBudgetLimited() {
        return cacheBudgetLimited;
    }

    /** Returns cached slots over the capacity that the caches have grown to, from 0 to 1. */
    public double cacheOccupancy() {
        return ratio(caches.cachedSlots(), caches.capacity());
    }

    /** Returns the vacant share of the slabs that the pool holds, from 0 to 1, even where their pages are released. */
    public double slabVacancy() {
        long vacant = bytesIn(SizeClassStats::vacantSlots);
        return ratio(vacant, vacant + cachedBytes() + usedBytes());
    }

    /** Returns how many threads are waiting at the limit. */
    public int pending() {
        return pending;
    }

    /** Returns the size classes that have slabs, smallest first. Large blocks are in none. */
    public List<SizeClassStats> sizeClasses() {
        return sizeClasses.stream().filter(sizeClass -> sizeClass.slabs() > 0).toList();
    }

    /** Returns ten counts: the slabs of the size classes that are under 10% taken, under 20%, and so on up to full. */
    public List<Long> slabsByOccupancy() {
        return IntStream.range(0, 10)
                .mapToObj(tenth -> sum(sizeClass -> sizeClass.slabsByTenth[tenth]))
                .toList();
    }

    /** Returns how many live blocks are too large for a size class, and have a span of their own. */
    public long largeBlocks() {
        return largeBlocks;
    }

    /** Returns how many of the live blocks are movable: {@link Movable}s, and those of stores that are in a size class. */
    public long movableBlocks() {
        return movableBlocks;
    }

    /** Returns how many pins are open. */
    public long openPins() {
        return openPins;
    }

    // Totals, which only grow

    /** Returns how many blocks have been allocated. */
    public long allocations() {
        return caches.allocations() + largeAllocations;
    }

    /** Returns how many allocations had to go to the slabs. Large and movable blocks, never cached, do not count. */
    public long cacheMisses() {
        return caches.misses();
    }

    /** Returns how many slots went from a full cache back to their slab. */
    public long evictions() {
        return caches.evictions();
    }

    /** Returns how many emptied slabs have gone back to the operating system, in units of {@link #slabSize}. */
    public long slabsReleased() {
        return slabsReleased;
    }

    /** Returns the slab memory that has gone back to the operating system. */
    public long releasedBytes() {
        return releasedBytes;
    }

    /** Returns the part of {@link #releasedBytes} that went back because its {@link Container} was under pressure. */
    public long pressureReleasedBytes() {
        return pressureReleasedBytes;
    }

    /** Returns how many waits at the limit have ended, with or without a block. */
    public long waits() {
        return waits;
    }

    /** Returns how long those waits took together. */
    public Duration waitTime() {
        return waitTime;
    }

    /** Returns how many requests got no block because the pool was at its limit. */
    public long exhaustions() {
        return exhaustions;
    }

    /** Returns how many calls threw {@link InvalidHandleException}. */
    public long rejectedHandles() {
        return rejectedHandles;
    }

    /** Returns how many spools, arenas and tracked leases, movable blocks and pins were garbage-collected unclosed. */
    public long leaks() {
        return leaks;
    }

    /** Returns how many blocks {@link Pool#relocate} has moved. */
    public long relocations() {
        return relocations;
    }

    /** Returns how many times the pool has moved a movable block. */
    public long compactedBlocks() {
        return compactedBlocks;
    }

    /** Returns the bytes that those moves copied. */
    public long compactedBytes() {
        return compactedBytes;
    }

    @Override
    public String toString() {
        return "PoolStats[pool=" + settings.name() + ", liveBlocks=" + liveBlocks() + ", usedBytes=" + usedBytes()
                + ", cachedBytes=" + cachedBytes() + ", committedBytes=" + committedBytes + ", maxBytes=" + maxBytes()
                + "]";
    }

    private long sum(ToLongFunction<SizeClassStats> count) {
        return sizeClasses.stream().mapToLong(count).sum();
    }

    private long bytesIn(ToLongFunction<SizeClassStats> slots) {
        return sum(sizeClass -> slots.applyAsLong(sizeClass) * sizeClass.slotSize());
    }

    private static double ratio(long part, long whole) {
        return whole == 0 ? 0 : Math.min((double) part / whole, 1);
    }
}
