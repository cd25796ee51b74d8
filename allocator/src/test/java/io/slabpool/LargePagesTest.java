package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.slabpool.os.ArenaBackEnd;
import io.slabpool.os.BackEnd;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Pools whose pages are larger than their slabs, or that have no addresses to spare. */
class LargePagesTest extends StoreFixture {

    private record Kept(Movable block, long key) {}

    private VariablePool poolOn(BackEnd backEnd, long maxSize) {
        return open(
                VariablePool.builder("values").maxSize(maxSize).backEnd(backEnd).unattended());
    }

    /** Fills the pool with blocks of some sizes, and closes all but a random one in so many. */
    private List<Kept> scatter(VariablePool pool, int sizes, int oneIn) {
        List<Kept> all = new ArrayList<>();
        assertThatThrownBy(() -> {
                    while (true) {
                        all.add(new Kept(pool.movable(value(all.size(), 256 << random.nextInt(sizes))), all.size()));
                    }
                })
                .isInstanceOf(PoolExhaustedException.class);
        Collections.shuffle(all, random);
        all.subList(all.size() / oneIn, all.size()).forEach(dead -> dead.block.close());
        return all.subList(0, all.size() / oneIn);
    }

    private static void assertIntact(List<Kept> survivors) {
        survivors.forEach(kept -> assertValueOf(kept.key, kept.block.toByteArray()));
    }

    @ParameterizedTest(name = "pages of {0}, trimmed first: {1}")
    @CsvSource({"4096, false", "16384, false", "16384, true", "65536, false", "65536, true"})
    @NeedsNativeAccess
    void aHalfFullPoolOfScatteredBlocksServesALargeOne(int pageSize, boolean trim) {
        VariablePool pool = poolOn(new ScriptedBackEnd(pageSize), MIB);
        List<Kept> survivors = scatter(pool, 1, 2);
        if (trim) {
            pool.trim();
        }

        pool.lease(400 * KIB).segment().fill((byte) -1);

        assertIntact(survivors);
    }

    @ParameterizedTest(name = "{0} sizes, trimmed first: {1}")
    @CsvSource({"1, false", "1, true", "5, false", "5, true"})
    void aPreallocatedPoolClosesItsGapsForALargeBlock(int sizes, boolean trim) {
        VariablePool pool = poolOn(new ArenaBackEnd("the test asks for it", "ask for mmap"), 16 * MIB);
        List<Kept> survivors = scatter(pool, sizes, 4);
        if (trim) {
            pool.trim();
        }

        pool.lease(11 * MIB).segment().fill((byte) -1);

        assertIntact(survivors);
    }

    @Test
    void aStoresEntriesMakeWayInTheSameManner() {
        VariablePool pool = poolOn(new ArenaBackEnd("the test asks for it", "ask for mmap"), 16 * MIB);
        Store store = storeIn(pool).build();
        for (long key = 0; key < 12_000; key++) {
            store.put(key(key), value(key, 100 + random.nextInt(2000)));
        }
        random.longs(24_000, 0, 12_000).forEach(key -> store.remove(key(key)));
        long entries = store.stats().entries();

        pool.lease(8 * MIB).segment().fill((byte) -1);

        assertThat(store.keys())
                .hasSize((int) entries)
                .allSatisfy(key -> assertValueOf(ByteBuffer.wrap(key).getLong(), store.get(key)));
    }

    @Test
    void aPinnedBlockKeepsItsPlaceAndIsNotTriedAgainAndAgain() {
        VariablePool pool = poolOn(new ArenaBackEnd("the test asks for it", "ask for mmap"), 4 * MIB);
        List<Kept> survivors = scatter(pool, 1, 4);
        List<Pin> pins =
                survivors.stream().limit(200).map(kept -> kept.block.pin()).toList();
        List<Long> addresses = pins.stream().map(pin -> pin.segment().address()).toList();

        assertThat(pool.tryLease(2 * MIB)).isNull();
        long moves = pool.stats().compactedBlocks();
        pool.lease(16).close();
        assertThat(pool.tryLease(2 * MIB)).isNull();

        assertThat(pool.stats().compactedBlocks()).isLessThan(moves + survivors.size() / 4);
        assertThat(pins).extracting(pin -> pin.segment().address()).isEqualTo(addresses);
        pins.forEach(Pin::close);
        pool.lease(2 * MIB).segment().fill((byte) -1);
        assertIntact(survivors);
    }
}
