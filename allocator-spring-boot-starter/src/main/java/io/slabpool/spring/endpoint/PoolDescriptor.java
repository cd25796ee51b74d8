package io.slabpool.spring.endpoint;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.SizeClassStats;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/** One pool as the endpoint shows it, all from one reading. The names are the JSON's, and so public. */
record PoolDescriptor(
        String name,
        String kind,
        String backEnd,
        Settings settings,
        Map<String, Object> statistics,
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
                statistics(stats),
                stats.slabsByOccupancy(),
                stats.sizeClasses().stream().map(SizeClass::new).toList());
    }

    private static Map<String, Object> statistics(PoolStats stats) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("usedBytes", stats.usedBytes());
        fields.put("cachedBytes", stats.cachedBytes());
        fields.put("committedBytes", stats.committedBytes());
        fields.put("maxBytes", stats.maxBytes());
        fields.put("sideTableBytes", stats.sideTableBytes());
        fields.put("releasedBytes", stats.releasedBytes());
        fields.put("liveBlocks", stats.liveBlocks());
        fields.put("largeBlocks", stats.largeBlocks());
        fields.put("cacheOccupancy", stats.cacheOccupancy());
        fields.put("slabVacancy", stats.slabVacancy());
        fields.put("memoryWaste", stats.memoryWaste());
        fields.put("maxCachedBytes", stats.maxCachedBytes());
        fields.put("cacheBudgetLimited", stats.cacheBudgetLimited());
        fields.put("allocations", stats.allocations());
        fields.put("cacheMisses", stats.cacheMisses());
        fields.put("evictions", stats.evictions());
        fields.put("slabsReleased", stats.slabsReleased());
        fields.put("pending", stats.pending());
        fields.put("waits", stats.waits());
        fields.put("waitSeconds", stats.waitTime().toNanos() / 1e9);
        fields.put("exhaustions", stats.exhaustions());
        fields.put("rejectedHandles", stats.rejectedHandles());
        fields.put("leaks", stats.leaks());
        fields.put("relocations", stats.relocations());
        fields.put("movableBlocks", stats.movableBlocks());
        fields.put("openPins", stats.openPins());
        fields.put("compactedBlocks", stats.compactedBlocks());
        fields.put("compactedBytes", stats.compactedBytes());
        return fields;
    }

    record Settings(
            @Nullable Long slotSize,
            long alignment,
            long maxSize,
            long slabSize,
            int cacheSize,
            long maxCachedSize,
            String releaseDelay,
            double compactionShare,
            boolean wipeOnFree,
            String leakDetection,
            boolean guardViews,
            boolean hugePages) {

        Settings(PoolStats stats) {
            this(
                    stats.slotSize() > 0 ? stats.slotSize() : null,
                    stats.alignment(),
                    stats.maxBytes(),
                    stats.slabSize(),
                    stats.cacheSize(),
                    stats.maxCachedBytes(),
                    stats.releaseDelay().toString(),
                    stats.compactionShare(),
                    stats.wipeOnFree(),
                    stats.leakDetection().name().toLowerCase(Locale.ROOT),
                    stats.guardViews(),
                    stats.hugePages());
        }
    }

    record SizeClass(
            long slotSize, long slabs, long liveBlocks, long cachedSlots, long vacantSlots, long cacheCapacity) {

        SizeClass(SizeClassStats stats) {
            this(
                    stats.slotSize(),
                    stats.slabs(),
                    stats.liveBlocks(),
                    stats.cachedSlots(),
                    stats.vacantSlots(),
                    stats.cacheCapacity());
        }
    }
}
