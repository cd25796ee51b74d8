package io.slabpool.spring.properties;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.unit.DataSize;

class ValuesTest {

    @ParameterizedTest
    @ValueSource(
            strings = {
                "64KB",
                "64kb",
                "64 KB",
                "64K",
                "64KiB",
                "64Ki",
                "65536",
                "65536B",
                "65_536",
                " 64KB\t",
                "64\u00a0KB",
                "\"64KB\"",
                "'64KB'",
                "0.0625MB",
                "64KIB"
            })
    void theseAreOneSize(String typed) {
        assertThat(Values.read(typed, DataSize.class).toBytes()).isEqualTo(65536);
    }

    @ParameterizedTest
    @CsvSource({"1.5GB, 1610612736", "1TB, 1099511627776", "3m, 3145728", "0.1KB, 102"})
    void unitsArePowersOf1024(String typed, long bytes) {
        assertThat(Values.read(typed, DataSize.class).toBytes()).isEqualTo(bytes);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"1,5GB", "65,536", "65.536", "1.5B", "-1", "", "KB", "64XB", "1e3", "1GB 2MB", "99999999999TB"})
    void theseAreNoSize(String typed) {
        assertThatExceptionOfType(IllegalArgumentException.class).isThrownBy(() -> Values.read(typed, DataSize.class));
    }

    @ParameterizedTest
    @ValueSource(strings = {"10s", "10S", "10 s", "PT10S", "pt10s", "10000ms", "10000MS", "10.0s", "10000000us"})
    void theseAreOneDelay(String typed) {
        assertThat(Values.read(typed, Duration.class)).isEqualTo(Duration.ofSeconds(10));
    }

    @ParameterizedTest
    @CsvSource({"0, PT0S", "1.5m, PT90S", "2h, PT2H", "1d, PT24H", "5ns, PT0.000000005S"})
    void everyUnitOfDelayIsRead(String typed, Duration delay) {
        assertThat(Values.read(typed, Duration.class)).isEqualTo(delay);
    }

    @ParameterizedTest
    @ValueSource(strings = {"10", "-1s", "-PT1S", "PT-1S", "1,5s", "", "soon", "9999999999d"})
    void theseAreNoDelay(String typed) {
        assertThatExceptionOfType(IllegalArgumentException.class).isThrownBy(() -> Values.read(typed, Duration.class));
    }
}
