package io.slabpool.spring.autoconfigure;

import io.slabpool.FixedPool;
import io.slabpool.LeakDetection;
import io.slabpool.PoolBuilder;
import io.slabpool.VariablePool;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.springframework.util.unit.DataSize;

/**
 * The values given for one pool; null leaves the engine's default. The configuration metadata names this type, and IDEs
 * complete the keys under {@code allocator.pools.<name>} from its components.
 *
 * @param slotSize Bytes per block. Given, the pool is a FixedPool; otherwise it is a VariablePool.
 * @param alignment Power of two that every block's address is a multiple of.
 * @param maxSize Hard limit on slab memory, up to 1TB.
 * @param slabSize Size of a slab, a power of two.
 * @param cacheSize Slots per cache; 0 turns caching off.
 * @param releaseDelay How long memory stays vacant before it is released.
 * @param wipeOnFree Whether to zero a block when it is freed.
 * @param leakDetection How hard to look for blocks that are never freed.
 */
record PoolProperties(
        @Nullable DataSize slotSize,
        @Nullable DataSize alignment,
        @Nullable DataSize maxSize,
        @Nullable DataSize slabSize,
        @Nullable Integer cacheSize,
        @Nullable Duration releaseDelay,
        @Nullable Boolean wipeOnFree,
        @Nullable LeakDetection leakDetection) {

    static PoolProperties parse(Map<Key, Property> given) {
        return new PoolProperties(
                parse(given.get(Key.SLOT_SIZE), Values::size),
                parse(given.get(Key.ALIGNMENT), Values::size),
                parse(given.get(Key.MAX_SIZE), Values::size),
                parse(given.get(Key.SLAB_SIZE), Values::size),
                parse(given.get(Key.CACHE_SIZE), Values::slots),
                parse(given.get(Key.RELEASE_DELAY), Values::delay),
                parse(given.get(Key.WIPE_ON_FREE), Values::flag),
                parse(given.get(Key.LEAK_DETECTION), Values::leakDetection));
    }

    private static <T> @Nullable T parse(@Nullable Property property, Function<String, T> parser) {
        return property == null ? null : property.parse(parser);
    }

    PoolBuilder<?> toBuilder(String name) {
        PoolBuilder<?> builder =
                slotSize == null ? VariablePool.builder(name) : FixedPool.builder(name, slotSize.toBytes());
        Optional.ofNullable(alignment).map(DataSize::toBytes).ifPresent(builder::alignment);
        Optional.ofNullable(maxSize).map(DataSize::toBytes).ifPresent(builder::maxSize);
        Optional.ofNullable(slabSize).map(DataSize::toBytes).ifPresent(builder::slabSize);
        Optional.ofNullable(cacheSize).ifPresent(builder::cacheSize);
        Optional.ofNullable(releaseDelay).ifPresent(builder::releaseDelay);
        Optional.ofNullable(wipeOnFree).ifPresent(builder::wipeOnFree);
        Optional.ofNullable(leakDetection).ifPresent(builder::leakDetection);
        return builder;
    }
}
