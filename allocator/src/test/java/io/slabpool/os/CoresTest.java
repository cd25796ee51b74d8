package io.slabpool.os;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CoresTest {

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            0-63      | 2  | 64
            0-3,32-35 | 2  | 64
            0,64      | 1  | 128
            0         | 1  | 1
            ''        | 6  | 8
            odd       | 2  | 2
            0-8191    | 96 | 512
            """)
    void everyCpuOfTheHostHasANumberOfItsOwn(String possible, int inUse, int numbers) {
        assertThat(Cores.numbersFor(possible, inUse)).isEqualTo(numbers);
    }
}
