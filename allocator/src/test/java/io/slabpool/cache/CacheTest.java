package io.slabpool.cache;

import static org.assertj.core.api.Assertions.assertThat;

import io.slabpool.os.BackEnd;
import io.slabpool.slab.SizeClass;
import io.slabpool.slab.Slabs;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A state that no call of a pool leaves on purpose. */
class CacheTest {

    private static final int CAPACITY = 3;

    private final Slabs slabs = new Slabs(BackEnd.best(), 1 << 20, 1 << 16, 8, 64);
    private final SizeClass sizeClass = new SizeClass(slabs, 0, 64, 64, 1 << 16, 0);
    private final Caches caches = new Caches(sizeClass, new Seats(1), new Gate(), CAPACITY);

    @ParameterizedTest
    @EnumSource(names = {"SEAT", "STRIPE"})
    void aFreeThatAnErrorCutShortCannotMakeTheNextCacheASlotTwice(Cache.Kind kind) {
        Cache cache = new Cache(caches, kind, null);
        cache.resize(CAPACITY + 1);
        cache.allow(CAPACITY);
        LongStream.generate(sizeClass::take).limit(CAPACITY + 1).forEach(cache::push); // and no room is made
        long last = sizeClass.take();

        if (kind == Cache.Kind.SEAT) {
            cache.give(last);
        } else {
            cache.pushAndMakeRoom(last);
        }

        long[] cached =
                LongStream.range(cache.bottom, cache.top).map(cache::entryAt).toArray();
        assertThat(cached).endsWith(last).hasSize((int) sizeClass.takenSlots());
        assertThat(LongStream.generate(sizeClass::take).limit(8).toArray()).doesNotContain(cached);
    }
}
