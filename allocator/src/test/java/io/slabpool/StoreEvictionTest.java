package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Which entries go, and how stores share their pool. */
class StoreEvictionTest extends StoreFixture {

    private static final long POOL = 16 * MIB;

    private final VariablePool pool = poolOf(POOL);
    private final Store store = storeIn(pool).build();

    @Test
    void entriesThatAreReadOutlastAScan() {
        write(store, POOL, 1000);
        readOrWrite(5000, 3);

        write(store, 3 * POOL, 1000);

        assertThat(readOrWrite(5000, 1)).isGreaterThan(4900);
    }

    @Test
    void aNewWorkingSetDisplacesAnOldOne() {
        readOrWrite(12_000, 4);

        long hits = 0;
        for (int round = 0; round < 8; round++) {
            hits = LongStream.range(100_000, 110_000).filter(this::readOrWrite).count();
        }

        assertThat(hits).isGreaterThan(9500);
    }

    @Test
    void aBulkyValueEvictsNothingUntilItIsOfferedAgain() {
        write(store, 2 * POOL, 1000);
        long entries = store.stats().entries();

        assertThat(store.put(key(1), new byte[(int) POOL / 4])).isFalse();
        assertThat(store.stats().entries()).isGreaterThan(entries - 5);
        assertThat(store.stats().rejectedForRoom()).isOne();

        assertThat(store.put(key(1), new byte[(int) POOL / 4])).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"2, 1, 0.7", "16, 1, 0.8", "16, 5, 0.8"})
    void valuesFillThePoolWhileTheirSizesShift(int mebibytes, int storeCount, double leastShare) {
        VariablePool own = poolOf(mebibytes * MIB);
        List<Store> stores =
                Stream.generate(() -> storeIn(own).build()).limit(storeCount).toList();

        for (int typical : new int[] {300, 20_000, 1000, 40_000, 200, 5000}) {
            for (long written = 0; written < 2L * mebibytes * MIB; written += typical) {
                Store chosen = stores.get(random.nextInt(storeCount));
                byte[] key = newKey();
                assertThat(chosen.put(key, new byte[typical / 2 + random.nextInt(typical)]))
                        .isTrue();
                chosen.get(key); // popular enough to displace the last size
            }
            long payload = 0;
            for (Store each : stores) {
                for (byte[] key : each.keys()) {
                    payload += key.length + each.peek(key).length + 25;
                }
            }
            assertThat((double) payload / (mebibytes * MIB))
                    .as("at %d bytes", typical)
                    .isGreaterThan(leastShare - (Platform.sparesAddresses() && Platform.pageSize() == 4096 ? 0 : 0.15));
        }
        assertThat(own.stats().exhaustions()).isZero();
    }

    @Test
    void aStoreThatStartsLateGetsAnEqualShareAndASmallOneKeepsItsValues() {
        Store small = storeIn(pool).build();
        Store late = storeIn(pool).build();
        write(small, MIB, 1024);
        write(store, 2 * POOL, 1024);
        assertThat(share(store)).isBetween(0.81, 0.83);

        write(late, 2 * POOL, 1024);

        assertThat(small.stats().evictions()).isZero();
        assertThat(share(store)).isBetween(0.40, 0.42);
        assertThat(share(late)).isBetween(0.40, 0.42);
        assertThat((double) late.stats().limitBytes() / POOL).isBetween(0.40, 0.42);
    }

    @Test
    void roomThatOneStoreGivesUpGoesToAnotherUntilItIsWantedAgain() {
        Store second = storeIn(pool).build();
        Store third = storeIn(pool).build();
        List.of(store, second, third).forEach(each -> write(each, POOL, 1024));

        third.clear();
        write(store, POOL, 1024);
        assertThat(share(store)).isBetween(0.58, 0.61);

        write(second, POOL, 1024);
        assertThat(share(second)).isBetween(0.43, 0.46);
    }

    @Test
    void aThousandStoresOfOneEntryEvictAboutOneForEachPut() {
        VariablePool large = poolOf(64 * MIB);
        List<Store> stores =
                Stream.generate(() -> storeIn(large).build()).limit(1000).toList();

        int misses = 0;
        for (int call = 0; call < 20_000; call++) {
            Store chosen = stores.get(random.nextInt(stores.size()));
            if (chosen.get(key(0)) == null) {
                assertThat(chosen.put(key(0), new byte[64 << 10])).isTrue();
                misses++;
            }
        }

        long entries = stores.stream().mapToLong(each -> each.stats().entries()).sum();
        assertThat(entries).isGreaterThan(900);
        assertThat(misses).isLessThan(1000 + 2100);
    }

    @Test
    void aQuarterOfAFullPoolIsFoundForAStoreThatHasLessThanItsShare() {
        write(store, 2 * POOL, 1024);
        Store other = storeIn(pool).build();

        assertThat(other.put(key(1), value(1, (int) POOL / 4))).isTrue();

        assertValueOf(1, other.get(key(1)));
        assertThat(share(store)).isGreaterThan(0.6);
        assertThat(pool.stats().exhaustions()).isZero();
    }

    @Test
    @NeedsSpareAddresses
    void aLargeValueTakesNothingFromStoresThatHaveLessThanAnEqualShare() {
        List<Store> small =
                Stream.generate(() -> storeIn(pool).build()).limit(20).toList();
        small.forEach(each -> write(each, 620 * KIB, 1024));

        assertThat(store.put(key(1), new byte[(int) POOL / 4])).isFalse();

        assertThat(small)
                .allSatisfy(each -> assertThat(each.stats().evictions()).isZero());
    }

    @Test
    void storesLeaveOtherUsersOfThePoolWhatTheyHold() {
        try (Lease _ = pool.lease(POOL / 2)) {
            write(store, 2 * POOL, 1024);

            assertThat(share(store)).isBetween(0.38, 0.4);
        }
    }

    @Test
    void aPoolThatOthersHaveFilledRefusesQuietlyAndServesAgainAfterThem() {
        store.put(key(1), new byte[1]);
        List<Lease> others = new ArrayList<>();
        for (Lease lease = pool.tryLease(KIB); lease != null; lease = pool.tryLease(KIB)) {
            others.add(lease);
        }
        long exhaustions = pool.stats().exhaustions();

        assertThat(store.put(key(1), new byte[64 << 10])).isFalse();

        assertThat(store.get(key(1))).isNull();
        assertThat(store.stats().rejectedForRoom()).isOne();
        assertThat(pool.stats().exhaustions()).isEqualTo(exhaustions);
        others.forEach(Lease::close);
        pool.trim();
        assertThat(store.put(key(1), new byte[64 << 10])).isTrue();
    }

    @Test
    void whileAThreadWaitsForRoomAWriteGivesWayByAboutItsOwnSize() throws Exception {
        write(store, 2 * POOL, 100);
        var waiter = Threads.start(false, () -> pool.allocate(POOL / 2, Threads.PATIENCE));
        Threads.eventually(() -> assertThat(pool.stats().pending()).isOne());
        long entries = store.stats().entries();

        assertThat(store.put(newKey(), new byte[100])).isFalse();

        assertThat(store.stats().entries()).isBetween(entries - 3, entries - 1);
        store.clear();
        pool.free(waiter.join());
    }

    /** Returns the hits of the last round. */
    private long readOrWrite(int keys, int rounds) {
        long hits = 0;
        for (int round = 0; round < rounds; round++) {
            hits = LongStream.range(0, keys).filter(this::readOrWrite).count();
        }
        return hits;
    }

    private boolean readOrWrite(long key) {
        return store.get(key(key)) != null || !store.put(key(key), value(key, 1000));
    }

    private static double share(Store store) {
        return (double) store.stats().usedBytes() / POOL;
    }
}
