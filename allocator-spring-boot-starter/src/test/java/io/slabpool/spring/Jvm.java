package io.slabpool.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Runs the JDK's tools as processes, for what cannot be shown inside the test's own JVM. */
public final class Jvm {

    public static final List<String> CLASS_PATH =
            List.of(System.getProperty("java.class.path").split(File.pathSeparator, -1));

    private Jvm() {}

    public static String tool(String name) {
        return Path.of(System.getProperty("java.home"), "bin", name).toString();
    }

    public static String java(List<String> classPath, Map<String, String> variables, String... arguments)
            throws IOException, InterruptedException {
        // The class path can be longer than a command line may be on Windows.
        Path options = Files.writeString(
                Files.createTempFile("slabpool", ".options"),
                "-cp \"" + String.join(File.pathSeparator, classPath).replace('\\', '/') + "\"",
                Charset.forName(System.getProperty("native.encoding")));
        List<String> command = new ArrayList<>(List.of(
                tool("java"),
                "--enable-native-access=ALL-UNNAMED",
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "@" + options));
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().putAll(variables);
        try {
            return run(builder);
        } finally {
            Files.delete(options);
        }
    }

    /** Returns what a process printed, having checked that it succeeded. */
    public static String run(ProcessBuilder builder) throws IOException, InterruptedException {
        Path log = Files.createTempFile("slabpool", ".log");
        Process process =
                builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
        try {
            boolean succeeded = process.waitFor(3, TimeUnit.MINUTES) && process.exitValue() == 0;
            String output = new String(Files.readAllBytes(log), UTF_8);
            assertThat(succeeded).as(output).isTrue();
            return output;
        } finally {
            process.destroyForcibly();
            Files.delete(log);
        }
    }
}
