package io.slabpool.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;

import io.slabpool.Pool;
import io.slabpool.PoolStats;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.ClassPathResource;

class ApplicationYamlTest {

    private static final String PLAIN_VALUE = "(?m)^( +[\\w-]+: )([^\"#\\s][^#\\n]*?)( +#.*)?$";

    @EnableAutoConfiguration
    static class OnlyTheStarters {}

    static Stream<Named<UnaryOperator<String>>> editors() {
        return Stream.of(
                named("byte-order mark", yaml -> "\uFEFF" + yaml),
                named("CRLF", yaml -> yaml.replace("\n", "\r\n")),
                named("double quotes", yaml -> yaml.replaceAll(PLAIN_VALUE, "$1\"$2\"$3")),
                named("single quotes", yaml -> yaml.replaceAll(PLAIN_VALUE, "$1'$2'$3")));
    }

    @ParameterizedTest
    @MethodSource("editors")
    void givesTheSamePoolsHoweverItIsSaved(UnaryOperator<String> editor, @TempDir Path folder) throws IOException {
        String original = new ClassPathResource("application.yml")
                .getContentAsString(UTF_8)
                .replace("\r\n", "\n");
        String saved = editor.apply(original);
        assertThat(saved).isNotEqualTo(original);

        assertThat(poolsOf(Files.writeString(folder.resolve("saved.yml"), saved)))
                .containsExactlyInAnyOrder(
                        "orders: slot 4096, max 256 MiB, cache 128, delay PT2S",
                        "io: slot 0, max 256 MiB, cache 256, delay PT2S",
                        "values: slot 0, max 64 MiB, cache 256, delay PT2S",
                        "index: slot 128, max 128 MiB, cache 256, delay PT2S");
    }

    private static List<String> poolsOf(Path file) {
        try (ConfigurableApplicationContext context = new SpringApplicationBuilder(OnlyTheStarters.class)
                .web(WebApplicationType.NONE)
                .run("--spring.config.location=" + file.toUri())) {
            return context.getBeansOfType(Pool.class).values().stream()
                    .map(ApplicationYamlTest::describe)
                    .toList();
        }
    }

    private static String describe(Pool pool) {
        PoolStats stats = pool.stats();
        return "%s: slot %d, max %d MiB, cache %d, delay %s"
                .formatted(
                        pool.name(), stats.slotSize(), stats.maxBytes() >> 20, stats.cacheSize(), stats.releaseDelay());
    }
}
