package io.slabpool.spring.autoconfigure;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.SizeClassStats;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/** One pool as the endpoint shows it, all from one reading. The component names are the JSON's, and so public. */
record PoolDescriptor(
        String name,
        String kind,
        String backEnd,
        Settings settings,
        Statistics statistics,
        List<Long> slabsByOccupancy,
        List<SizeClass> sizeClasses)
        implements OperationResponseBody {

    static PoolDescriptor of(Pool pool) {
        PoolStats stats = pool.stats();
        return new PoolDescriptor(
                pool.name(),
                stats.slotSize() > 0 ? "fixed" : "variable",
                stats.backEnd(),
                new Settings(stats),
                new Statistics(stats),
                stats.slabsByOccupancy(),
                stats.sizeClasses().stream().map(SizeClass::new).toList());
    }

    record Settings(
            @Nullable Long slotSize,
            long alignment,
            long maxSize,
            long slabSize,
            int cacheSize,
            String releaseDelay,
            boolean wipeOnFree,
            String leakDetection) {

        Settings(PoolStats stats) {
            this(
                    stats.slotSize() > 0 ? stats.slotSize() : null,
                    stats.alignment(),
                    stats.maxBytes(),
                    stats.slabSize(),
                    stats.cacheSize(),
                    stats.releaseDelay().toString(),
                    stats.wipeOnFree(),
                    stats.leakDetection().name().toLowerCase(Locale.ROOT));
        }
    }

    record Statistics(
            long usedBytes,
            long cachedBytes,
            long committedBytes,
            long maxBytes,
            long sideTableBytes,
            long releasedBytes,
            long liveBlocks,
            long largeBlocks,
            double cacheOccupancy,
            double slabVacancy,
            long allocations,
            long cacheMisses,
            long evictions,
            long slabsReleased,
            int pending,
            long waits,
            double waitSeconds,
            long exhaustions,
            long rejectedHandles,
            long leaks,
            long relocations) {

        Statistics(PoolStats stats) {
            this(
                    stats.usedBytes(),
                    stats.cachedBytes(),
                    stats.committedBytes(),
                    stats.maxBytes(),
                    stats.sideTableBytes(),
                    stats.releasedBytes(),
                    stats.liveBlocks(),
                    stats.largeBlocks(),
                    stats.cacheOccupancy(),
                    stats.slabVacancy(),
                    stats.allocations(),
                    stats.cacheMisses(),
                    stats.evictions(),
                    stats.slabsReleased(),
                    stats.pending(),
                    stats.waits(),
                    stats.waitTime().toNanos() / 1e9,
                    stats.exhaustions(),
                    stats.rejectedHandles(),
                    stats.leaks(),
                    stats.relocations());
        }
    }

    record SizeClass(long slotSize, long slabs, long liveBlocks, long cachedSlots, long vacantSlots) {

        SizeClass(SizeClassStats stats) {
            this(stats.slotSize(), stats.slabs(), stats.liveBlocks(), stats.cachedSlots(), stats.vacantSlots());
        }
    }
}
