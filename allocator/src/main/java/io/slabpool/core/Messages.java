package io.slabpool.core;

import io.slabpool.cache.LimitState;
import io.slabpool.leak.BlockHistory;
import io.slabpool.os.ArenaBackEnd;
import io.slabpool.os.RefusedException;
import io.slabpool.slab.SlotStates;
import io.slabpool.support.Sizes;
import org.jspecify.annotations.Nullable;

/** What a pool says when it cannot be built as asked, refuses a call, or has blocks that are still live. */
public final class Messages {

    /** Nothing changes during an exhaustion, so its refusals share one reading of the pool. */
    private record Reading(long exhaustion, Occupancy occupancy) {}

    private final Engine pool;
    private volatile @Nullable Reading lastReading;

    Messages(Engine pool) {
        this.pool = pool;
    }

    static String notReserved(Settings settings, RefusedException cause) {
        return "Pool '" + settings.name() + "' could not reserve its max-size of "
                + settings.geometry().maxSize() + " bytes and its side tables: " + cause.getMessage();
    }

    static String preallocated(Settings settings, ArenaBackEnd arena) {
        return "Pool '" + settings.name() + "' has preallocated all of its "
                + settings.geometry().maxSize()
                + " bytes and will never release memory to the operating system, because " + arena.cause()
                + ". To get that back, " + arena.remedy() + ".";
    }

    public static String noHugePages(String poolName) {
        return "Pool '" + poolName + "' uses ordinary pages although huge-pages is on. That needs Linux, native access,"
                + " and 'madvise' or 'always' in /sys/kernel/mm/transparent_hugepage/enabled.";
    }

    static String overpromised(String poolName, long promised, long memory) {
        return "With pool '" + poolName + "', the pools' limits and the heap come to " + Sizes.roundedUp(promised)
                + ", more than the " + Sizes.roundedDown(memory)
                + " of this container or machine, so the process may be"
                + " killed before a pool reaches its limit. -XX:MaxDirectMemorySize does not cover pools: lower max-size or"
                + " -Xmx, or give the container more memory.";
    }

    static String cannotGuard(String poolName) {
        Module module = Messages.class.getModule();
        return "Pool '" + poolName + "' has guard-views, which needs native access. Turn it off, or start the JVM with"
                + " --enable-native-access=" + (module.isNamed() ? module.getName() : "ALL-UNNAMED");
    }

    String exhausted(long size, long waitedNanos) {
        Occupancy reading = read();
        long maxSize = pool.maxSize();
        int pending = pool.admission.pending();
        long unused = maxSize - reading.usedBytes() - reading.cachedBytes();
        return "Pool '" + pool.name() + "' has no room for " + size + " bytes"
                + (waitedNanos > 0 ? " after waiting " + waitedNanos / 1_000_000 + " ms" : "")
                + ": " + reading.usedBytes() + " bytes are in use by " + reading.liveBlocks()
                + " blocks, and max-size is "
                + maxSize + " bytes"
                + (pending > 0 ? "; " + pending + " waiting threads come first" : "")
                + (reading.cachedBytes() > 0 ? "; " + reading.cachedBytes() + " bytes lie in caches" : "")
                + (pending == 0 && size <= maxSize && unused - size > maxSize / 16 ? survivors(size, unused) : "");
    }

    private String survivors(long size, long unused) {
        if (pool.settings.geometry().isFixed()) {
            return ""; // the rest is padding
        }
        return ". The other " + unused + " bytes are out of reach, because scattered survivors "
                + (pool.slabs.mayFit(size) && pool.slabs.backedBytes() + size <= pool.maxSize()
                        ? "leave no run of free addresses that is long enough"
                        : "keep pages that are mostly vacant, and a page serves blocks of one size")
                + ". Make long-lived blocks movable, relocate them or give them a pool of their own, or raise max-size.";
    }

    private Occupancy read() {
        long exhaustion = pool.limitState.exhaustion();
        Reading reading = lastReading;
        if (reading == null || exhaustion == LimitState.NOT_EXHAUSTED || reading.exhaustion != exhaustion) {
            reading = new Reading(exhaustion, Occupancy.of(pool));
            lastReading = reading;
        }
        return reading.occupancy;
    }

    String rejected(long handle) {
        String start = "Pool '" + pool.name() + "' rejected handle 0x" + Long.toHexString(handle) + ": ";
        if (!pool.states.isOurs(handle)) {
            return start + (handle == SlotStates.NONE ? "it is Pool.NONE" : "it is from another pool, or made up");
        }
        BlockHistory history = pool.checks.history();
        return start + "its block was already freed or relocated, or never allocated. "
                + (history != null ? history.describeFreed(handle) : "Set leak-detection to full to see where.");
    }

    String rejected(long[] handles, int first, int count) {
        return count + " of " + handles.length
                + " handles were invalid, and any others are freed. The first is at index " + first + ". "
                + rejected(handles[first]);
    }

    String liveBlocks(Occupancy stats) {
        return "Pool '" + pool.name() + "' has " + count(stats) + "." + (stats.liveBlocks() > 0 ? sites() : "");
    }

    String closedWithLiveBlocks(Occupancy stats) {
        return "Pool '" + pool.name() + "' was closed with " + count(stats)
                + ", which keep their bytes and can still be freed." + sites();
    }

    private String count(Occupancy stats) {
        long pins = pool.movables.pins.sum();
        return stats.liveBlocks() + " live blocks (" + stats.usedBytes() + " bytes)"
                + (pins > 0 ? " with " + pins + " open pins" : "");
    }

    private String sites() {
        BlockHistory history = pool.checks.history();
        return history != null
                ? history.describeLive() + pool.leaks.describePins()
                : " Set leak-detection to full to see their sites.";
    }
}
