package io.slabpool.bench.report;

import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jfree.chart.ChartUtils;
import org.jfree.chart.JFreeChart;

/** Writes stored results into the documentation: tables between their markers, and the charts. */
public record Publisher(Path docs, Results results) {

    /** A table that lacks the result of a trial that could have run keeps what was published before. */
    public void publish(List<Table> tables, String effort) throws IOException {
        for (Table table : tables) {
            if (table.trials().stream().anyMatch(this::isMissing)) {
                System.err.println("Not published, for want of results: " + table.name());
                continue;
            }
            replace(table.name(), table.withoutTargets(results));
            if (table.name().equals("speed")) {
                replace("machine", machine(effort));
                draw("speed.png", Charts.speed(table, results));
            } else if (table.name().equals("burst")) {
                draw("resident-memory.png", Charts.burst(table, results));
            }
        }
    }

    private boolean isMissing(Trial trial) {
        return results.of(trial).isEmpty() && trial.contender().obstacle().isEmpty();
    }

    private void replace(String name, String content) throws IOException {
        Path page = docs.resolve("benchmarks.md");
        String text = Files.readString(page);
        String begin = "<!-- begin " + name + " -->";
        int from = text.indexOf(begin);
        int to = text.indexOf("<!-- end " + name + " -->");
        if (from < 0 || to < from) {
            throw new IOException(page + " lacks " + begin + " or its end");
        }
        Files.writeString(page, text.substring(0, from) + begin + "\n\n" + content + "\n" + text.substring(to));
    }

    /** Draws at twice the size, for sharp screens. */
    private void draw(String file, JFreeChart chart) throws IOException {
        try (OutputStream image = Files.newOutputStream(docs.resolve("images").resolve(file))) {
            ChartUtils.writeScaledChartAsPNG(image, chart, 900, 380, 2, 2);
        }
    }

    private static String machine(String effort) throws IOException {
        String processor = Files.readAllLines(Path.of("/proc/cpuinfo")).stream()
                .filter(line -> line.startsWith("model name"))
                .map(line -> line.substring(line.indexOf(':') + 1).strip())
                .findFirst()
                .orElse(System.getProperty("os.arch"));
        int cores = Runtime.getRuntime().availableProcessors();
        String jdk = System.getProperty("java.vendor") + " JDK " + System.getProperty("java.version");
        return "These figures are from a %s run on %d cores (%s), Linux, %s.%n"
                .formatted(effort, cores, processor, jdk);
    }
}
