package io.slabpool.bench.report;

import io.slabpool.bench.contender.Contender;
import io.slabpool.bench.run.ProbeTrial;
import io.slabpool.bench.run.Trial;
import java.util.List;

/** A section made from one probe of one kind of pool. */
abstract class SingleProbeSection implements Section {

    final Trial trial;

    SingleProbeSection(String name, Class<?> probe, Contender pool) {
        this.trial = new ProbeTrial(name, probe, pool, false);
    }

    @Override
    public final String name() {
        return trial.id();
    }

    @Override
    public final List<Trial> trials() {
        return List.of(trial);
    }
}
