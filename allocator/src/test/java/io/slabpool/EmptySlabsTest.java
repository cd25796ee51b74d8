package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** A fixed pool keeps all its empty slabs until the next sweep. */
class EmptySlabsTest extends PoolTest {
    private static final int SLABS = 200;
    private static final int SLOTS = 4 * SLABS;

    @Test
    void oneAllocationClosesOnlyAFewAndYetAllCanBeReused() {
        FixedPool pool = open(FixedPool.builder("pages", 16 * KIB)
                .slabSize(64 * KIB)
                .maxSize(SLABS * 64 * KIB)
                .cacheSize(0)
                .unattended());
        repeat(SLOTS, pool::allocate).forEach(pool::free);

        Movable first = pool.movable();

        assertThat(slabsOf(pool)).isGreaterThan(SLABS - 20);
        List<Movable> others = Stream.generate(pool::movable).limit(SLOTS - 1).toList();
        first.close();
        others.forEach(Movable::close);
        repeat(SLOTS, pool::allocate).forEach(pool::free);
    }
}
