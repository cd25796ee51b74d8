package io.slabpool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.io.File;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.spi.ToolProvider;
import java.util.stream.Stream;

/** Runs the JDK's tools, for what cannot be seen from inside the JVM that runs the tests. */
final class Jvm {

    static final Path ENGINE = locationOf(Pool.class);
    static final Path TESTS = locationOf(Jvm.class);

    /** What every JVM needs on this platform, separated by commas. */
    private static final List<String> PLATFORM_OPTIONS = Stream.of(
                    System.getProperty("slabpool.jvmOptions", "").split(",", -1))
            .filter(option -> !option.isEmpty())
            .toList();

    private Jvm() {}

    static String runMain(Path scratch, Class<?> main, String... options) throws Exception {
        return runMain(scratch, List.of(), main, options);
    }

    /** The same behind a command that takes the JVM's as its arguments. */
    static String runMain(Path scratch, List<String> wrapper, Class<?> main, String... options) throws Exception {
        List<String> arguments = new ArrayList<>(List.of(options));
        arguments.addAll(List.of("-cp", ENGINE + File.pathSeparator + TESTS, main.getName()));
        return run(scratch, wrapper, arguments);
    }

    /** Returns all that a new JVM printed, after checking that it ended by itself and well. */
    static String run(Path scratch, List<String> arguments) throws Exception {
        return run(scratch, List.of(), arguments);
    }

    private static String run(Path scratch, List<String> wrapper, List<String> arguments) throws Exception {
        Path output = scratch.resolve("output.txt");
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-Duser.language=en"));
        command.addAll(PLATFORM_OPTIONS);
        command.addAll(0, wrapper);
        command.addAll(arguments);
        Process process = new ProcessBuilder(command)
                .directory(scratch.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(process.waitFor(Threads.PATIENCE))
                    .as("the JVM has ended")
                    .isTrue();
        } finally {
            process.destroyForcibly();
        }
        String printed = Files.readString(output);
        assertThat(process.exitValue()).as(printed).isZero();
        return printed;
    }

    /** Returns the compiler's complaints, which are empty if it succeeded. */
    static String compile(String... arguments) {
        StringWriter complaints = new StringWriter();
        int status = ToolProvider.findFirst("javac")
                .orElseThrow()
                .run(new PrintWriter(complaints), new PrintWriter(complaints), arguments);
        return status == 0 ? "" : "javac failed: " + complaints;
    }

    private static Path locationOf(Class<?> type) {
        try {
            return Path.of(
                    type.getProtectionDomain().getCodeSource().getLocation().toURI());
        } catch (URISyntaxException e) {
            throw new IllegalStateException(e);
        }
    }
}
