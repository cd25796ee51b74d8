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

/** Compiles and runs the samples of docs/api.md on the public API alone. The starter runs those that need more. */
@EnabledForJreRange(minVersion = 25, disabledReason = "The samples are written in Java 25")
class SamplesTest {

    private static final Pattern SAMPLE = Pattern.compile("^```java\\R(.*?)^```", Pattern.MULTILINE | Pattern.DOTALL);
    private static final Pattern PROMISE = Pattern.compile("// prints (.*)");

    private static final String IMPORTS = """
            import module java.base;
            import io.slabpool.*;
            import static java.lang.foreign.ValueLayout.*;
            """;

    @TempDir
    Path scratch;

    @Test
    void everySampleCompiles() throws IOException {
        assertThat(samples())
                .isNotEmpty()
                .allSatisfy(sample -> assertThat(complaintsAbout(sample)).isEmpty());
    }

    @Test
    void aSamplePrintsWhatItSaysAndWarnsOfNothing() throws IOException {
        assertThat(samples())
                .filteredOn(PROMISE.asPredicate())
                .isNotEmpty()
                .allSatisfy(sample ->
                        assertThat(outputOf(sample).lines()).containsExactlyElementsOf(find(PROMISE, sample)));
    }

    @Test
    void aSampleThatStraysFromThePublicApiDoesNotCompile() throws IOException {
        assertThat(complaintsAbout("VariablePool.builder(\"io\").unattended();"))
                .contains("unattended");
    }

    private static List<String> samples() throws IOException {
        return find(SAMPLE, Files.readString(Path.of("..", "docs", "api.md"))).stream()
                .filter(sample -> !sample.contains(".spring"))
                .toList();
    }

    private static List<String> find(Pattern pattern, String text) {
        return pattern.matcher(text).results().map(match -> match.group(1)).toList();
    }

    /** Runs a whole program as it is printed, and statements with the page's two pools. */
    private String outputOf(String sample) throws Exception {
        String program = sample.contains("void main()") ? sample : IMPORTS + """
            void main() throws Throwable {
                try (FixedPool nodes = FixedPool.builder("nodes", 64).build();
                        VariablePool io = VariablePool.builder("io").build()) {
                    %s
                }
            }
            """.formatted(sample);
        Path source = Files.writeString(scratch.resolve("Program.java"), program);
        return Jvm.run(
                scratch,
                List.of("--enable-native-access=ALL-UNNAMED", "-cp", Jvm.ENGINE.toString(), source.toString()));
    }

    /** A sample is either statements, or members of a class. */
    private String complaintsAbout(String sample) throws IOException {
        Map<Boolean, String> lines = sample.lines()
                .collect(Collectors.partitioningBy(line -> line.startsWith("import "), Collectors.joining("\n")));
        String asStatements = compile(lines.get(true), "void run() throws Throwable {\n" + lines.get(false) + "\n}");
        return asStatements.isEmpty()
                        || compile(lines.get(true), lines.get(false)).isEmpty()
                ? ""
                : asStatements;
    }

    /** A sample may take the imports and these variables for granted. */
    private String compile(String imports, String members) throws IOException {
        Path source = Files.writeString(scratch.resolve("Sample.java"), IMPORTS + """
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
