package io.slabpool.os;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BackoffTest {

    @Test
    void aLoneWaiterDoublesItsSleepUpToAMillisecond() {
        assertThat(IntStream.of(0, 1, 5, 6, 7, Integer.MAX_VALUE).map(sleeps -> Backoff.sleepMicros(sleeps, 1)))
                .containsExactly(16, 32, 512, 1024, 1024, 1024);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 10, 100, 1000, 4000})
    void aCrowdThatWaitsLongWakesACoreAtMost5000TimesASecond(int sleepersPerCore) {
        assertThat(sleepersPerCore * 1e6 / Backoff.sleepMicros(100, sleepersPerCore))
                .isLessThanOrEqualTo(5000);
    }

    @Test
    void aNewcomerToACrowdStillLooksAgainSoon() {
        assertThat(Backoff.sleepMicros(0, 4000)).isEqualTo(16);
    }
}
