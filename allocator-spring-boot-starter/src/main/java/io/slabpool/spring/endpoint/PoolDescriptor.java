package io.slabpool.spring.endpoint;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import io.slabpool.SizeClassStats;
import io.slabpool.spring.usage.AdapterUsage.SpringCache;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.springframework.boot.actuate.endpoint.OperationResponseBody;

/** One pool as the endpoint shows it, all from one reading. The names are the JSON's, and so public. */
record PoolDescriptor(
        String name,
        String kind,
        String backEnd,
        Map<String, Object> settings,
        Map<String, Object> statistics,
        List<Long> slabsByOccupancy,
        List<Map<String, Object>> sizeClasses,
        List<CacheDescriptor> caches,
        List<String> advice)
        implements OperationResponseBody {

    static PoolDescriptor of(Pool pool, List<SpringCache> caches, List<String> advice) {
        PoolStats stats = pool.stats();
        return new PoolDescriptor(
                pool.name(),
                stats.slotSize() > 0 ? "fixed" : "variable",
                stats.backEnd(),
                settings(stats),
                statistics(stats),
                stats.slabsByOccupancy(),
                stats.sizeClasses().stream().map(PoolDescriptor::sizeClass).toList(),
                caches.stream().map(CacheDescriptor::of).toList(),
                advice);
    }

    private static Map<String, Object> settings(PoolStats stats) {
        Map<String, Object> fields = new LinkedHashMap<>();
        if (stats.slotSize() > 0) {
            fields.put("slotSize", stats.slotSize());
        }
        fields.put("alignment", stats.alignment());
        fields.put("maxSize", stats.maxBytes());
        fields.put("slabSize", stats.slabSize());
        fields.put("cacheSize", stats.cacheSize());
        fields.put("maxCachedSize", stats.maxCachedBytes());
        fields.put("releaseDelay", stats.releaseDelay().toString());
        fields.put("compactionShare", stats.compactionShare());
        fields.put("wipeOnFree", stats.wipeOnFree());
        fields.put("leakDetection", stats.leakDetection().name().toLowerCase(Locale.ROOT));
        fields.put("guardViews", stats.guardViews());
        fields.put("hugePages", stats.hugePages());
        return fields;
    }

    private static Map<String, Object> statistics(PoolStats stats) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("usedBytes", stats.usedBytes());
        fields.put("cachedBytes", stats.cachedBytes());
        fields.put("committedBytes", stats.committedBytes());
        fields.put("peakBytes", stats.peakBytes());
        fields.put("maxBytes", stats.maxBytes());
        fields.put("sideTableBytes", stats.sideTableBytes());
        fields.put("releasedBytes", stats.releasedBytes());
        fields.put("pressureReleasedBytes", stats.pressureReleasedBytes());
        fields.put("pressureWithheldBytes", stats.pressureWithheldBytes());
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

    private static Map<String, Object> sizeClass(SizeClassStats stats) {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("slotSize", stats.slotSize());
        fields.put("slabs", stats.slabs());
        fields.put("liveBlocks", stats.liveBlocks());
        fields.put("cachedSlots", stats.cachedSlots());
        fields.put("vacantSlots", stats.vacantSlots());
        fields.put("cacheCapacity", stats.cacheCapacity());
        return fields;
    }
}
