package io.slabpool.bench.run;

import io.slabpool.bench.contender.Contender;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A measurement that JMH cannot make: a main class, run in a JVM of its own with the contender as its argument.
 *
 * @param mayOverlap whether it mostly sleeps, and measures nothing that a busy neighbour would change
 */
public record ProbeTrial(String id, Class<?> probe, Contender contender, boolean mayOverlap) implements Trial {

    private static final String FIGURE = "figure ";
    private static final String REPEATS = "benchmark.repeats";

    /** For the probe: hands a figure to the JVM that started it. */
    public static void report(String name, double value) {
        System.out.println(FIGURE + name + "=" + value);
    }

    /** For the probe: a factor for whatever it repeats. */
    public static int repeats() {
        return Integer.getInteger(REPEATS, 1);
    }

    @Override
    public Optional<String> obstacle() {
        return Files.exists(Path.of("/proc/self/status")) ? contender.obstacle() : Optional.of("it needs Linux");
    }

    @Override
    public Map<String, Double> run(Effort effort, Map<String, Double> earlier)
            throws IOException, InterruptedException {
        List<String> command = Jvm.arguments(320);
        command.addFirst(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(contender.jvmArguments());
        command.add("-D" + REPEATS + "=" + effort.forks());
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), probe.getName(), contender.name()));
        ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
        // These make the C allocators keep their memory, which is their best for speed but not for a probe.
        builder.environment().keySet().removeIf(name -> name.startsWith("MALLOC_") || name.startsWith("MIMALLOC_"));
        Process process = builder.start();
        try (BufferedReader output = process.inputReader()) {
            List<String> lines = output.lines().toList();
            if (process.waitFor() != 0) {
                throw new IOException(probe.getSimpleName() + " failed:\n" + String.join("\n", lines));
            }
            return Results.parse(lines.stream()
                    .filter(line -> line.startsWith(FIGURE))
                    .map(line -> line.substring(FIGURE.length()))
                    .toList());
        } finally {
            process.destroy();
        }
    }
}
