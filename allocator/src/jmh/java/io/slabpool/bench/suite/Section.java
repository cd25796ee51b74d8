package io.slabpool.bench.suite;

import io.slabpool.bench.run.Race;
import io.slabpool.bench.run.Results;
import io.slabpool.bench.run.Trial;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Trials that are reported together. The name is also that of their markers in the documentation.
 *
 * @param probes trials that take one measurement each
 * @param atOnce how many of the probes may run together
 */
public record Section(String name, List<Race> races, List<Trial> probes, int atOnce, Function<Results, String> tables) {

    public static List<Section> all() {
        return Stream.of(List.of(Speed.section()), Costs.sections(), Memory.sections())
                .flatMap(List::stream)
                .toList();
    }

    static Section ofRaces(String name, List<Race> races, Function<Results, String> tables) {
        return new Section(name, races, List.of(), 1, tables);
    }

    static Section ofProbes(String name, List<Trial> probes, int atOnce, Function<Results, String> tables) {
        return new Section(name, List.of(), probes, atOnce, tables);
    }

    public Stream<Trial> trials() {
        return Stream.concat(races.stream().flatMap(race -> race.trials().stream()), probes.stream());
    }
}
