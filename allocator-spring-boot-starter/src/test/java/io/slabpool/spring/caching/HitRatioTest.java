package io.slabpool.spring.caching;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HitRatioTest {

    @ParameterizedTest
    @ValueSource(strings = {"skewed", "drifting"})
    void itIsNeverFarBelowCaffeines(String name) {
        int[] trace = HitRatios.synthetic().get(name);

        assertThat(Stream.of(
                        HitRatios.byEntries(trace, 700),
                        HitRatios.byEntries(HitRatios.withScans(trace, 3000), 3000),
                        HitRatios.bySize(trace, 2)))
                .allSatisfy(hits -> assertThat(hits.slabpool()).isGreaterThan(Math.max(hits.caffeine() - 3, 20)));
    }
}
