package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Compiles the documentation's Java samples against the public API. The starter compiles those that need Spring. */
@EnabledForJreRange(minVersion = 25, disabledReason = "The samples are written in Java 25")
class SamplesTest {

    private static final Pattern SAMPLE = Pattern.compile("^```java\\R(.*?)^```", Pattern.MULTILINE | Pattern.DOTALL);
    private static final Pattern SPRING = Pattern.compile(
            "springframework|slabpool\\.spring|PoolRegistry|@(Bean|Component|Service|Qualifier|\\w*Controller|Configuration)\\b");

    @TempDir
    Path scratch;

    @ParameterizedTest
    @ValueSource(strings = {"README.md", "docs/api.md"})
    void everyEngineSampleCompiles(String page) throws IOException {
        Path file = Path.of("..", page);
        List<String> samples = SAMPLE.matcher(Files.readString(file))
                .results()
                .map(match -> match.group(1))
                .toList();

        assertThat(samples)
                .filteredOn(SPRING.asPredicate().negate())
                .isNotEmpty()
                .allSatisfy(sample -> assertThat(complaintsAbout(sample)).isEmpty());
    }

    @Test
    void aSampleThatStraysFromThePublicApiDoesNotCompile() throws IOException {
        assertThat(complaintsAbout("VariablePool.builder(\"io\").unattended();"))
                .contains("unattended");
    }

    /** A sample is either statements, or members of a class. */
    private String complaintsAbout(String sample) throws IOException {
        Map<Boolean, String> lines = sample.lines()
                .collect(Collectors.partitioningBy(line -> line.startsWith("import "), Collectors.joining("\n")));
        String asStatements = compile(lines.get(true), "void run() throws Exception {\n" + lines.get(false) + "\n}");
        return asStatements.isEmpty()
                        || compile(lines.get(true), lines.get(false)).isEmpty()
                ? ""
                : asStatements;
    }

    /** A sample may take these imports and variables for granted. */
    private String compile(String imports, String members) throws IOException {
        Path source = Files.writeString(scratch.resolve("Sample.java"), """
            import module java.base;
            import io.slabpool.*;
            import static java.lang.foreign.ValueLayout.*;
            %s
            class Sample {
                FixedPool nodes;
                VariablePool io;
                ByteChannel channel;
                %s
            }
            """.formatted(imports, members));
        return Jvm.compile("-proc:none", "-cp", Jvm.ENGINE.toString(), "-d", scratch.toString(), source.toString());
    }
}
