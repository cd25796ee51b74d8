package io.slabpool.bench.report;

import io.slabpool.bench.run.JmhTrial;
import io.slabpool.bench.run.Results;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Writes stored results into the documentation: tables between their markers, and the charts. */
public record Publisher(Path docs, Results results) {

    private static final List<String> PAGES = List.of("benchmarks.md", "tuning.md");

    /** A section that lacks the result of a trial that could have run keeps what was published before. */
    public void publish() throws IOException {
        for (Section section : Section.all()) {
            if (hasResults(section)) {
                replace(section.name(), section.tables(results));
            } else {
                System.err.println("Not published, for want of results: " + section.name());
            }
        }
        SpeedSection speed = new SpeedSection();
        if (hasResults(speed)) {
            replace("machine", machine(speed));
            SpeedChart.draw(results).save(docs.resolve("images/speed.png"));
        }
        if (hasResults(new BurstSection())) {
            BurstChart.draw(results).save(docs.resolve("images/resident-memory.png"));
        }
    }

    private boolean hasResults(Section section) {
        return section.trials().stream().anyMatch(results::has)
                && section.trials().stream()
                        .allMatch(
                                trial -> results.has(trial) || trial.obstacle().isPresent());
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

    private String machine(SpeedSection speed) throws IOException {
        double forks = speed.trials().stream()
                .filter(results::has)
                .mapToDouble(trial -> results.figure(trial, JmhTrial.FORKS))
                .min()
                .orElseThrow();
        return String.format(
                Locale.ROOT,
                "Measured on %d cores (%s), %s, %s JDK %s. Forks per JMH figure: %.0f.%n",
                Runtime.getRuntime().availableProcessors(),
                processor(),
                System.getProperty("os.name"),
                System.getProperty("java.vendor"),
                System.getProperty("java.version"),
                forks);
    }

    private static String processor() throws IOException {
        Path info = Path.of("/proc/cpuinfo");
        return (Files.exists(info) ? Files.readAllLines(info) : List.<String>of())
                .stream()
                        .filter(line -> line.startsWith("model name"))
                        .map(line -> line.substring(line.indexOf(':') + 1).strip())
                        .findFirst()
                        .orElse(System.getProperty("os.arch"));
    }
}
