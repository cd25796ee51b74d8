package io.slabpool.bench;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.run.Figures;
import io.slabpool.bench.run.Race;
import io.slabpool.bench.run.Ratio;
import io.slabpool.bench.run.Target;
import io.slabpool.bench.run.Trial;
import io.slabpool.bench.suite.Section;
import io.slabpool.bench.suite.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.ZipFile;

/** Races each of Slabpool's trials against itself on another build of the engine. */
final class Baseline {

    /** Marks the trial that runs on the other build. */
    static final String SUFFIX = "@baseline";

    private static final Target NOT_SLOWER = Target.atMost(1.05);

    private Baseline() {}

    static Section of(List<Race> races) {
        List<Race> pairs = new ArrayList<>();
        for (Race race : races) {
            for (Trial ours : race.only(trial -> trial.contender().kind == Contender.Kind.SLABPOOL)
                    .trials()) {
                Trial other = new Trial(
                        ours.id() + SUFFIX, ours.label(), ours.contender(), true, ours.heapMib(), ours.subject());
                pairs.add(new Race(
                        ours.id(),
                        race.label(),
                        race.series() + ours.name(),
                        2 * race.turns(),
                        List.of(ours, other),
                        List.of()));
            }
        }
        return new Section("baseline", pairs, List.of(), 1, results -> {
            Table table =
                    new Table("Trial", "ns", "ns on the baseline", "Times the baseline's time", "Target", "Result");
            for (Race pair : pairs) {
                Figures ours = results.of(pair.trials().getFirst());
                Figures other = results.of(pair.trials().getLast());
                Ratio ratio = Ratio.of(ours, other);
                table.row(pair.id(), ours.get("ns"), other.get("ns"), ratio, NOT_SLOWER, NOT_SLOWER.verdict(ratio));
            }
            return table.toString();
        });
    }

    /** Without this check, a wrong path would quietly race the engine against itself. */
    static Path check(Path engine) {
        String mark = "io/slabpool/Pool.class";
        if (Files.exists(engine.resolve(mark))) {
            return engine;
        }
        String problem = "--baseline needs the engine's classes or its jar, but " + engine;
        try (ZipFile jar = new ZipFile(engine.toFile())) {
            if (jar.getEntry(mark) == null) {
                throw new IllegalArgumentException(problem + " has no " + mark);
            }
            return engine;
        } catch (IOException e) {
            throw new IllegalArgumentException(problem + " is neither", e);
        }
    }
}
