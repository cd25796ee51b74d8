package io.slabpool.spring.properties;

import io.slabpool.FixedPool;
import io.slabpool.LeakDetection;
import io.slabpool.PoolBuilder;
import io.slabpool.PoolStats;
import io.slabpool.VariablePool;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.unit.DataSize;

/**
 * The settings of one pool. Each component is a key, and null leaves the engine to derive the value.
 *
 * @param slotSize Bytes per block. Given, the pool is a FixedPool; otherwise it is a VariablePool.
 * @param alignment Power of two that every block's address is a multiple of.
 * @param maxSize Hard limit on slab memory, up to 1TB, or a percentage of the container's memory. Side tables are extra.
 * @param slabSize Size of a slab, a power of two. By default it is derived from the other settings.
 * @param cacheSize Most slots in one cache; 0 turns caching off. The default is 256, and fewer for slots above 4KB.
 * @param maxCachedSize Most memory that all caches together may hold. By default it follows the pool's size and use.
 * @param releaseDelay How long memory stays vacant before it is released.
 * @param compactionShare Share of one core, from 0 to 1, that moving movable blocks may take; 0 turns it off.
 * @param wipeOnFree Whether to zero a block when it is freed. Otherwise a new block holds old bytes.
 * @param leakDetection How hard to look for blocks that are never freed.
 * @param guardViews Whether a view throws once its block has ended. It is slow, and meant for tests.
 * @param hugePages Whether to use transparent huge pages, which suit a large, long-lived pool.
 */
record PoolProperties(
        @Nullable DataSize slotSize,
        @DefaultValue("8B") DataSize alignment,
        @DefaultValue("256MB") DataSize maxSize,
        @Nullable DataSize slabSize,
        @Nullable Integer cacheSize,
        @Nullable DataSize maxCachedSize,
        @DefaultValue("10s") Duration releaseDelay,
        @DefaultValue("0.1") double compactionShare,
        @DefaultValue("false") boolean wipeOnFree,
        @DefaultValue("sampled") LeakDetection leakDetection,
        @DefaultValue("false") boolean guardViews,
        @DefaultValue("false") boolean hugePages) {

    static final List<String> KEYS = Stream.of(PoolProperties.class.getRecordComponents())
            .map(component -> DataObjectPropertyName.toDashedForm(component.getName()))
            .toList();

    static Class<?> typeOf(String key) {
        return PoolProperties.class.getRecordComponents()[KEYS.indexOf(key)].getType();
    }

    /** Returns the settings that a pool is running with. */
    static PoolProperties of(PoolStats stats) {
        return new PoolProperties(
                stats.slotSize() > 0 ? DataSize.ofBytes(stats.slotSize()) : null,
                DataSize.ofBytes(stats.alignment()),
                DataSize.ofBytes(stats.maxBytes()),
                DataSize.ofBytes(stats.slabSize()),
                stats.cacheSize(),
                DataSize.ofBytes(stats.maxCachedBytes()),
                stats.releaseDelay(),
                stats.compactionShare(),
                stats.wipeOnFree(),
                stats.leakDetection(),
                stats.guardViews(),
                stats.hugePages());
    }

    PoolBuilder<?> toBuilder(String name) {
        PoolBuilder<?> builder =
                slotSize == null ? VariablePool.builder(name) : FixedPool.builder(name, slotSize.toBytes());
        Optional.ofNullable(slabSize).map(DataSize::toBytes).ifPresent(builder::slabSize);
        Optional.ofNullable(cacheSize).ifPresent(builder::cacheSize);
        Optional.ofNullable(maxCachedSize).map(DataSize::toBytes).ifPresent(builder::maxCachedSize);
        return builder.alignment(alignment.toBytes())
                .maxSize(maxSize.toBytes())
                .releaseDelay(releaseDelay)
                .compactionShare(compactionShare)
                .wipeOnFree(wipeOnFree)
                .leakDetection(leakDetection)
                .guardViews(guardViews)
                .hugePages(hugePages);
    }
}
