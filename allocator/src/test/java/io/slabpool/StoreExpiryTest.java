package io.slabpool;

import static io.slabpool.Bytes.MIB;
import static io.slabpool.Threads.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class StoreExpiryTest extends StoreFixture {

    private static final Duration MINUTE = Duration.ofMinutes(1);
    private static final Duration MOMENT = Duration.ofMillis(1);

    private final VariablePool pool = poolOf(256 * MIB);

    @Test
    void anEntryLivesFromItsLastWriteHoweverOftenItIsRead() {
        Store store = storeIn(pool).timeToLive(MINUTE).build();
        store.put(key(1), new byte[1]);
        store.put(key(2), new byte[1]);

        pass(MINUTE.minus(MOMENT));
        assertThat(store.get(key(1))).isNotNull();
        store.put(key(2), new byte[2]);
        pass(MOMENT);

        assertThat(store.get(key(1))).isNull();
        assertThat(store.keys()).containsExactly(key(2));
        assertThat(store.putIfAbsent(key(1), new byte[3])).isNull();
        assertThat(store.get(key(1))).hasSize(3);
        assertThat(store.stats().expirations()).isOne();
    }

    @Test
    void readsPutOffIdlenessUntilTheTimeToLiveAndAPeekDoesNot() {
        Store store = storeIn(pool)
                .timeToLive(Duration.ofMinutes(10))
                .timeToIdle(MINUTE)
                .build();
        store.put(key(1), new byte[1]);
        store.put(key(2), new byte[1]);

        for (int seconds = 59; seconds < 599; seconds += 59) {
            pass(Duration.ofSeconds(59));
            assertThat(store.get(key(1))).isNotNull();
            assertThat(store.peek(key(2)) != null).isEqualTo(seconds < 60);
        }
        pass(Duration.ofSeconds(10));

        assertThat(store.get(key(1))).isNull();
    }

    @Test
    void theLongestAndShortestTimesAndALeapOfYearsAreNoTrouble() {
        Duration forever = ChronoUnit.FOREVER.getDuration();
        Store lasting = storeIn(pool).timeToLive(forever).timeToIdle(forever).build();
        Store brief = storeIn(pool)
                .timeToLive(forever)
                .timeToIdle(Duration.ofNanos(1))
                .build();
        lasting.put(key(1), new byte[1]);
        brief.put(key(1), new byte[1]);

        pass(Duration.ofDays(3650));

        assertThat(lasting.get(key(1))).isNotNull();
        assertThat(brief.get(key(1))).isNull();
    }

    @Test
    void theHousekeeperFreesExpiredEntriesWithNoCall() {
        VariablePool attended = open(VariablePool.builder("values").releaseDelay(Duration.ofMillis(10)));
        Store store = storeIn(attended).timeToLive(MINUTE).build();
        write(store, 20 * MIB, 200);

        pass(MINUTE);

        eventually(() -> assertThat(attended.stats().liveBlocks()).isZero());
        assertThat(store.stats().expirations()).isEqualTo(Math.ceilDiv(20 * MIB, 200));
    }

    @EnabledOnOs(value = OS.LINUX, disabledReason = "It asks the kernel what is resident")
    @ParameterizedTest
    @CsvSource({"200, 200", "1024, 1024", "256, 2048"})
    @NeedsNativeAccess
    void theSurvivorsOfAnExpiryCloseUpAndKeepTheirValues(int least, int most) {
        Store store = storeIn(pool).timeToIdle(MINUTE).build();
        long count = 160 * MIB / ((least + most) / 2);
        LongStream.range(0, count).forEach(key -> store.put(key(key), value(key, random.nextInt(least, most + 1))));
        pass(MINUTE.minusSeconds(1));
        long[] survivors =
                LongStream.range(0, count).filter(_ -> random.nextInt(20) == 0).toArray();
        long live = LongStream.of(survivors)
                .map(key -> Long.BYTES + store.get(key(key)).length)
                .sum();

        pass(Duration.ofSeconds(10));
        new ManualClock(pool).advance(DELAY.multipliedBy(3));

        assertThat(store.stats().entries()).isEqualTo(survivors.length);
        assertThat(Residency.bytesOf(pool.memory())).isLessThan((long) (1.25 * live) + Platform.slackOfLargePages());
        assertThat(pool.stats().sideTableBytes()).isZero();
        LongStream.of(survivors).forEach(key -> assertValueOf(key, store.get(key(key))));
    }
}
