package io.slabpool.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the README's samples to the shop project, which {@code .ci/readme-example} builds and runs. */
class ReadmeTest {

    @ParameterizedTest
    @ValueSource(strings = {"java", "yaml"})
    void everySampleIsAnExcerptOfTheShop(String language) {
        List<String> shop = Docs.samples("getting-started.md", language);

        assertThat(Docs.samples("../README.md", language))
                .isNotEmpty()
                .allSatisfy(sample -> assertThat(shop).as(sample).anyMatch(file -> file.contains(sample)));
    }
}
