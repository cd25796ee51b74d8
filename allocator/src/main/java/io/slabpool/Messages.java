package io.slabpool;

import io.slabpool.leak.BlockHistory;
import io.slabpool.os.ArenaBackEnd;
import org.jspecify.annotations.Nullable;

/** What a pool says when it cannot release memory, refuses a call, or closes with blocks still live. */
final class Messages {

    private Messages() {}

    static String preallocated(Settings settings, ArenaBackEnd arena) {
        return "Pool '" + settings.name() + "' has preallocated all of its " + settings.maxSize()
                + " bytes and will never release memory to the operating system, because " + arena.cause()
                + ". To get that back, " + arena.remedy() + ".";
    }

    static String exhausted(Pool pool, long size, long waitedNanos) {
        PoolStats stats = pool.stats();
        return "Pool '" + pool.name() + "' has no room for " + size + " bytes"
                + (waitedNanos > 0 ? " after waiting " + waitedNanos / 1_000_000 + " ms" : "")
                + ": " + stats.usedBytes() + " bytes are in use by " + stats.liveBlocks() + " blocks, and max-size is "
                + stats.maxBytes() + " bytes"
                + (stats.pending() > 0 ? "; " + stats.pending() + " waiting threads come first" : "")
                + (stats.cachedBytes() > 0 ? "; " + stats.cachedBytes() + " bytes lie in caches" : "");
    }

    static String foreignHandle(Pool pool, long handle) {
        return rejected(pool, handle)
                + (handle == Pool.NONE ? "it is Pool.NONE" : "it is from another pool, or made up");
    }

    static String deadHandle(Pool pool, long handle, @Nullable BlockHistory history) {
        return rejected(pool, handle) + "its block was already freed or relocated, or never allocated. "
                + (history != null ? history.describeFreed(handle) : "Set leak-detection to full to see where.");
    }

    static String closedWithLiveBlocks(Pool pool, PoolStats stats, @Nullable BlockHistory history) {
        return "Pool '" + pool.name() + "' was closed with " + stats.liveBlocks() + " live blocks (" + stats.usedBytes()
                + " bytes), which keep their bytes and can still be freed."
                + (history != null ? history.describeLive() : " Set leak-detection to full to see their sites.");
    }

    private static String rejected(Pool pool, long handle) {
        return "Pool '" + pool.name() + "' rejected handle 0x" + Long.toHexString(handle) + ": ";
    }
}
