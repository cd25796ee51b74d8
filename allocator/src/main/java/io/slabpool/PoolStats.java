package io.slabpool;

import io.slabpool.cache.CacheCounts;
import io.slabpool.slab.Slabs;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;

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
    private final long committedBytes;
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

    PoolStats(AbstractPool pool) {
        Slabs slabs = pool.stock.slabs;
        settings = pool.settings;
        sizeClasses = Arrays.stream(pool.stock.classes)
                .map(each -> new SizeClassStats(each.sizeClass(), each.counts()))
                .toList();
        caches = sizeClasses.stream().map(each -> each.caches).reduce(CacheCounts.ZERO, CacheCounts::plus);
        largeBytes = pool.stock.largeBlocks.bytes();
        largeAllocations = pool.stock.largeBlocks.allocations();
        cacheSize = pool.stock.cacheSize();
        releaseDelay = pool.upkeep.releaseDelay();
        committedBytes = slabs.committedBytes();
        sideTableBytes = slabs.sideTableBytes();
        pending = pool.admission.pending();
        largeBlocks = pool.stock.largeBlocks.count();
        slabsReleased = slabs.slabsReleased();
        releasedBytes = slabs.releasedBytes();
        waits = pool.admission.waits.sum();
        waitTime = Duration.ofNanos(pool.admission.waitNanos.sum());
        exhaustions = pool.admission.exhaustions.sum();
        rejectedHandles = pool.rejectedHandles.sum();
        leaks = pool.leases.leaks();
        relocations = pool.relocations.sum();
    }

    // Settings

    /** Returns the bytes in each block of a fixed pool, or 0 for a variable pool. */
    public long slotSize() {
        return settings.slotSize();
    }

    /** Returns the power of two that every block's address is a multiple of. */
    public long alignment() {
        return settings.alignment();
    }

    /** Returns the limit on slab memory. */
    public long maxBytes() {
        return settings.maxSize();
    }

    /** Returns the size of a slab in bytes. */
    public long slabSize() {
        return settings.slabSize();
    }

    /** Returns how many slots each cache may hold. */
    public int cacheSize() {
        return cacheSize;
    }

    /** Returns how long memory stays vacant before it is released. */
    public Duration releaseDelay() {
        return releaseDelay;
    }

    /** Returns whether freed blocks are zeroed. */
    public boolean wipeOnFree() {
        return settings.wipeOnFree();
    }

    /** Returns how hard the pool looks for leaks. */
    public LeakDetection leakDetection() {
        return settings.leakDetection();
    }

    /** Returns {@code mmap}, or {@code arena} for a pool that is preallocated and cannot release memory. */
    public String backEnd() {
        return settings.backEnd().name();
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

    /** Returns the off-heap memory committed to slot states, which is on top of {@link #committedBytes}. */
    public long sideTableBytes() {
        return sideTableBytes;
    }

    /** Returns cached slots over the capacity of the caches in use, from 0 to 1. */
    public double cacheOccupancy() {
        return ratio(caches.cachedSlots(), caches.capacity());
    }

    /** Returns the vacant share of the slabs that the pool holds, from 0 to 1. */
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

    // Totals, which only grow

    /** Returns how many blocks have been allocated. */
    public long allocations() {
        return caches.allocations() + largeAllocations;
    }

    /** Returns how many allocations had to go to the slabs. Large blocks, which are never cached, do not count. */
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

    /** Returns how many tracked leases were garbage-collected unclosed. */
    public long leaks() {
        return leaks;
    }

    /** Returns how many blocks {@link Pool#relocate} has moved. */
    public long relocations() {
        return relocations;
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
