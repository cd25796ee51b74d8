package io.slabpool.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.os.BackEnd;
import io.slabpool.slab.Geometry;
import io.slabpool.slab.SizeClass;
import io.slabpool.slab.SizeClasses;
import java.util.Arrays;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A state that no call of a pool leaves on purpose. */
class CacheTest {

    private static final int CAPACITY = 3;

    private final SizeClasses classes =
            new SizeClasses(new Geometry(BackEnd.best(), 64, 8, 1 << 20, 1 << 16, 1 << 16, false));
    private final SizeClass sizeClass = classes.get(0);
    private final Caches caches = new Caches(classes, CAPACITY, Sizing.DERIVED, () -> 0, () -> {});

    @ParameterizedTest
    @EnumSource(names = {"THREAD", "CORE"})
    void aFreeThatAnErrorCutShortCannotMakeTheNextCacheASlotTwice(Cache.Kind kind) {
        Cache cache = new Cache(caches.classCaches(0), kind);
        cache.capacity = CAPACITY;
        cache.entries = new long[CAPACITY + 1];
        cache.allow(CAPACITY);
        LongStream.generate(this::take)
                .limit(CAPACITY + 1)
                .forEach(handle -> cache.push(handle, Cache.NO_OFFSET)); // and no room is made
        long last = take();

        if (kind == Cache.Kind.THREAD) {
            cache.give(last);
        } else {
            cache.pushAndMakeRoom(last);
        }

        long[] cached = Arrays.copyOfRange(cache.entries, cache.bottom, cache.top);
        assertThat(cached).endsWith(last).hasSize((int) sizeClass.takenSlots());
        assertThat(LongStream.generate(this::take).limit(8).toArray()).doesNotContain(cached);
    }

    private long take() {
        return sizeClass.take(false, false);
    }
}
