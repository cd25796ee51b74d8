package io.slabpool.bench.run;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The stored figures, a file for each trial. */
public record Results(Path folder) {

    /** Returns no readings for a trial that has not run. */
    public Figures of(Trial trial) {
        try {
            return new Figures().addLine(Files.exists(file(trial)) ? Files.readString(file(trial)) : "");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public List<Double> of(List<Trial> trials, String figure) {
        return trials.stream().map(trial -> of(trial).get(figure)).toList();
    }

    public double nanos(Trial trial) {
        return of(trial).get("ns");
    }

    void store(Trial trial, Figures figures) {
        try {
            Files.createDirectories(file(trial).getParent());
            Files.writeString(file(trial), figures + "\n");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private Path file(Trial trial) {
        return folder.resolve(trial.id() + ".txt");
    }
}
