package io.slabpool.bench.report;

import io.slabpool.bench.run.Results;
import io.slabpool.bench.suite.Section;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Writes stored results into the documentation: tables between their markers, and the charts. */
public record Publisher(Path docs, Results results) {

    private static final List<String> PAGES = List.of("benchmarks.md", "tuning.md");

    /** A section that lacks the result of a trial that could have run keeps what was published before. */
    public void publish(String effort) throws IOException {
        for (Section section : Section.all()) {
            if (section.trials()
                    .anyMatch(trial -> results.of(trial).isEmpty()
                            && trial.contender().obstacle().isEmpty())) {
                System.err.println("Not published, for want of results: " + section.name());
                continue;
            }
            replace(section.name(), section.tables().apply(results));
            if (section.name().equals("speed")) {
                replace("machine", machine(effort));
                Charts.speed(section.races(), results, docs.resolve("images/speed.png"));
            } else if (section.name().equals("burst")) {
                Charts.burst(section.probes(), results, docs.resolve("images/resident-memory.png"));
            }
        }
    }

    private void replace(String name, String content) throws IOException {
        String begin = "<!-- begin " + name + " -->";
        String end = "<!-- end " + name + " -->";
        for (String page : PAGES) {
            String text = Files.readString(docs.resolve(page));
            int from = text.indexOf(begin);
            int to = text.indexOf(end);
            if (from >= 0 && to > from) {
                Files.writeString(
                        docs.resolve(page),
                        text.substring(0, from) + begin + "\n\n" + content + "\n" + text.substring(to));
                return;
            }
        }
        throw new IOException("None of " + PAGES + " has the markers " + begin + " and " + end);
    }

    private static String machine(String effort) throws IOException {
        Path info = Path.of("/proc/cpuinfo");
        String processor = (Files.exists(info) ? Files.readAllLines(info) : List.<String>of())
                .stream()
                        .filter(line -> line.startsWith("model name"))
                        .map(line -> line.substring(line.indexOf(':') + 1).strip())
                        .findFirst()
                        .orElse(System.getProperty("os.arch"));
        return "These figures are from a %s run on %d cores (%s), %s, %s JDK %s.%n"
                .formatted(
                        effort,
                        Runtime.getRuntime().availableProcessors(),
                        processor,
                        System.getProperty("os.name"),
                        System.getProperty("java.vendor"),
                        System.getProperty("java.version"));
    }
}
