package io.slabpool.bench.run;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** The latest figures of each trial, as one file of {@code name=value} lines per trial. */
public record Results(Path directory) {

    public void store(Trial trial, Map<String, Double> figures) throws IOException {
        Path file = fileOf(trial);
        Files.createDirectories(file.getParent());
        Files.write(
                file,
                new TreeMap<>(figures).entrySet().stream().map(Object::toString).toList());
    }

    public void forget(Trial trial) throws IOException {
        Files.deleteIfExists(fileOf(trial));
    }

    public boolean has(Trial trial) {
        return Files.exists(fileOf(trial));
    }

    /** Returns nothing for a trial that has not run. */
    public SortedMap<String, Double> figures(Trial trial) {
        try {
            return parse(has(trial) ? Files.readAllLines(fileOf(trial)) : List.of());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Returns NaN for a trial that has not run. */
    public double figure(Trial trial, String name) {
        return figures(trial).getOrDefault(name, Double.NaN);
    }

    public Estimate nanos(Trial trial) {
        return new Estimate(figure(trial, JmhTrial.NANOS), figure(trial, JmhTrial.ERROR));
    }

    static SortedMap<String, Double> parse(List<String> lines) {
        SortedMap<String, Double> figures = new TreeMap<>();
        for (String line : lines) {
            int equals = line.lastIndexOf('=');
            figures.put(line.substring(0, equals), Double.valueOf(line.substring(equals + 1)));
        }
        return figures;
    }

    private Path fileOf(Trial trial) {
        return directory.resolve(trial.id() + ".txt");
    }
}
