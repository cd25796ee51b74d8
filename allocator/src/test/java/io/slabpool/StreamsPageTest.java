package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs the samples of the page on spools and arenas, each as a program of its own, exactly as they are printed. */
class StreamsPageTest {

    private static final Pattern SAMPLE = Pattern.compile("^```java\\R(.*?)^```", Pattern.MULTILINE | Pattern.DOTALL);
    private static final Pattern PROMISE = Pattern.compile("// prints (.*)");

    private static List<String> find(Pattern pattern, String text) {
        return pattern.matcher(text).results().map(match -> match.group(1)).toList();
    }

    @Test
    void eachSamplePrintsWhatItSaysAndWarnsOfNothing(@TempDir Path scratch) throws Exception {
        List<String> samples = find(SAMPLE, Files.readString(Path.of("..", "docs", "streams.md")));

        assertThat(samples).isNotEmpty();
        for (String sample : samples) {
            Path source = Files.writeString(scratch.resolve("Sample.java"), sample);
            String printed = Jvm.run(
                    scratch,
                    List.of("--enable-native-access=ALL-UNNAMED", "-cp", Jvm.ENGINE.toString(), source.toString()));
            assertThat(printed.lines()).isNotEmpty().containsExactlyElementsOf(find(PROMISE, sample));
        }
    }
}
