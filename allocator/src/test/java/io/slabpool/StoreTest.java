package io.slabpool;

import static io.slabpool.Bytes.KIB;
import static io.slabpool.Bytes.MIB;
import static io.slabpool.Bytes.assertFilled;
import static java.lang.foreign.ValueLayout.JAVA_BYTE;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatNullPointerException;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What one store promises, and what it costs. */
class StoreTest extends StoreFixture {

    private final VariablePool pool = poolOf(64 * MIB);
    private final Store store = storeIn(pool).build();

    @ParameterizedTest
    @CsvSource({"0, 0", "1, 1", "7, 200", "9, 4096", "17, 100000", "65535, 3000000", "8, 16777216"})
    void keysAndValuesComeBackAsCopies(int keySize, int valueSize) {
        write(store, MIB, 100);
        byte[] key = value(1, keySize);
        byte[] value = value(2, valueSize);

        assertThat(store.put(key, value)).isTrue();

        assertThat(store.get(key)).isEqualTo(value).isNotSameAs(value);
        assertThat(store.peek(key)).isEqualTo(value);
        assertThat(store.putIfAbsent(key, new byte[3])).isEqualTo(value);
        assertThat(store.keys()).contains(key);
        assertThat(store.remove(key)).isTrue();
        assertThat(store.remove(key)).isFalse();
        assertThat(store.get(key)).isNull();
        assertThat(store.stats().hits()).isOne();
        assertThat(store.stats().misses()).isOne();
    }

    @Test
    void badArgumentsAreNamed() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> store.put(new byte[Store.MAX_KEY_LENGTH + 1], new byte[0]))
                .withMessageContainingAll("65536 bytes", "65535");
        assertThatNullPointerException()
                .isThrownBy(() -> store.put(key(1), null))
                .withMessage("value");
        assertThatNullPointerException().isThrownBy(() -> store.get(null)).withMessage("key");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> pool.store().maxSize(0))
                .withMessageContaining("max-size");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> pool.store().maxEntries(-1))
                .withMessageContaining("max-entries");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> pool.store().timeToIdle(Duration.ofSeconds(-1)))
                .withMessageContaining("time-to-idle");
        assertThat(store.get(new byte[Store.MAX_KEY_LENGTH + 1])).isNull();
    }

    @Test
    void aValueThatCanNeverFitEvictsNothingAndTakesTheOlderOneWithIt() {
        Store limited = storeIn(pool).maxSize(MIB).build();
        for (Store each : List.of(store, limited)) {
            each.put(key(1), new byte[1]);
            each.put(key(2), new byte[1]);

            assertThat(each.put(key(1), new byte[(int) (each.equals(store) ? 16 * MIB + 1 : MIB)]))
                    .isFalse();

            assertThat(each.keys()).containsExactly(key(2));
            assertThat(each.stats().rejectedAsTooLarge()).isOne();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 7, 1000, 20_000})
    void itHoldsExactlyItsMostEntries(int most) {
        Store limited = storeIn(pool).maxEntries(most).build();

        for (long key = 0; key < 3L * most + 5; key++) {
            assertThat(limited.put(key(key), value(key, 10))).isEqualTo(most > 0);
            limited.put(key(key), value(key, 100));
            assertThat(limited.stats().entries()).isEqualTo(Math.min(key + 1, most));
        }
    }

    @Test
    void itFillsItsMaxSizeAndNoMore() {
        Store limited = storeIn(pool).maxSize(MIB).build();

        for (int write = 0; write < 50_000; write++) {
            limited.put(newKey(), new byte[random.nextInt(500)]);
            assertThat(limited.stats().usedBytes()).isLessThanOrEqualTo(MIB);
        }

        assertThat(pool.stats().usedBytes())
                .isEqualTo(limited.stats().usedBytes())
                .isGreaterThan(MIB - KIB);
    }

    @Test
    @NeedsSpareAddresses
    void anEntryTakesUnderFortyBytesAndAFewPercentBesidesItsKeyAndValue() {
        Store expiring = storeIn(pool)
                .timeToLive(Duration.ofHours(1))
                .timeToIdle(Duration.ofMinutes(1))
                .build();

        for (int entries = 1; entries <= 300_000; entries++) {
            expiring.put(newKey(), new byte[96]);
            if (entries > 100) {
                assertThat(expiring.stats().usedBytes()).isLessThan(entries * (8L + 96 + 40));
            }
        }
        expiring.clear();

        for (int size = 200; size < 2 * MIB; size += size / 7) {
            store.put(key(0), new byte[size]);
            assertThat(store.stats().usedBytes() - 128).isLessThan((long) ((8 + size + 8) * 1.07));
        }
    }

    @Test
    void aValueOfAPowerOfTwoWastesLittle() {
        store.put(key(0), new byte[64 << 10]);

        assertThat(store.stats().usedBytes()).isLessThan(65 * KIB);
    }

    @Test
    void theIndexShrinksWithItsEntriesAndAnEmptyStoreTakesNothing() {
        LongStream.range(0, 200_000).forEach(key -> store.put(key(key), new byte[8]));

        for (long key = 200_000 - 1; key >= 0; key--) {
            store.remove(key(key));
            assertThat(store.stats().usedBytes()).isLessThanOrEqualTo(key == 0 ? 0 : key * (24 + 26) + 512);
        }

        pool.trim();
        assertThat(pool.stats().liveBlocks()).isZero();
    }

    @Test
    void anIterationGivesEachLastingKeyOnceWhileTheIndexGrowsAndShrinks() {
        LongStream.range(0, 5000).forEach(key -> store.put(key(key), new byte[0]));
        List<Long> seen = new ArrayList<>();

        Iterator<byte[]> keys = store.keys().iterator();
        for (int round = 0; keys.hasNext(); round++) {
            for (int taken = 0; taken < 1000 && keys.hasNext(); taken++) {
                seen.add(ByteBuffer.wrap(keys.next()).getLong());
            }
            for (long key = 5000; key < 40_000; key++) {
                if (round % 2 == 0) {
                    store.put(key(key), new byte[0]);
                } else {
                    store.remove(key(key));
                }
            }
        }

        assertThat(seen).doesNotHaveDuplicates().filteredOn(key -> key < 5000).hasSize(5000);
    }

    @Test
    void aClosedStoreAnswersAndKeepsNothing() {
        Store other = storeIn(pool).build();
        write(store, MIB, 100);
        write(other, MIB, 100);

        store.close();
        assertThat(store.put(key(1), new byte[1])).isFalse();
        assertThat(store.putIfAbsent(key(1), new byte[1])).isNull();
        assertThat(store.keys()).isEmpty();
        pool.close();

        assertThat(other.put(key(1), new byte[1])).isFalse();
        assertThat(pool.stats().liveBlocks()).isZero();
        assertThat(warnings.containing("live blocks")).isEmpty();
        assertThatIllegalStateException().isThrownBy(pool.store()::build).withMessageContaining("closed");
    }

    @Test
    void aPoolThatWipesLeavesNothingOfAValue() {
        VariablePool wiped = open(
                VariablePool.builder("secrets").maxSize(MIB).wipeOnFree(true).unattended());
        Store secrets = storeIn(wiped).build();
        secrets.put(key(1), ("-".repeat(994) + "secret").getBytes(ISO_8859_1));
        secrets.put(key(1), new byte[985]);

        assertThat(new String(wiped.memory().toArray(JAVA_BYTE), ISO_8859_1)).doesNotContain("secret");
        secrets.clear();

        assertFilled(wiped.memory(), 0);
    }

    @Test
    void aTrackersBytesCountAndEachIsReleasedOnce() {
        long[] retained = {0};
        Store tracked = storeIn(pool)
                .maxSize(100 * KIB)
                .timeToLive(Duration.ofSeconds(1))
                .keyTracker(new Store.KeyTracker() {
                    @Override
                    public int retain(byte[] key) {
                        retained[0] += key[7] % 2 == 0 ? 0 : 1;
                        return key[7] % 2 == 0 ? 0 : 1000;
                    }

                    @Override
                    public void release(byte[] key) {
                        retained[0] -= Math.abs(key[7] % 2);
                    }
                })
                .build();

        for (int step = 0; step < 20_000; step++) {
            byte[] key = key(random.nextInt(400));
            switch (random.nextInt(10)) {
                case 0 -> tracked.remove(key);
                case 1 -> tracked.putIfAbsent(key, new byte[10]);
                case 2 -> pass(Duration.ofMillis(10));
                default -> tracked.put(key, new byte[random.nextInt(100) == 0 ? 200_000 : random.nextInt(40)]);
            }
            assertThat(retained[0]).isBetween(0L, 100L);
        }

        assertThat(tracked.stats().evictions()).isPositive();
        assertThat(tracked.stats().usedBytes() - pool.stats().usedBytes())
                .isEqualTo(1000 * retained[0])
                .isPositive();
        tracked.close();
        assertThat(retained[0]).isZero();
    }
}
